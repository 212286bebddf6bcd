/* A recall is a signal that interrupts whatever a gate thread is waiting for. */
#pragma once

#include <time.h>

#include "../../types.h"

#define RECALL_SIGNAL SIGUSR1

void accept_recalls(void);
void recall_all(void);
extern __thread void (*volatile when_recalled)(void);

/* waitid and ptrace have no time limit, so a timer recalls the calling thread over and over. */
struct ticker {
    timer_t timer;
    bool ticks;
};
struct ticker start_ticking(s64 period_ns);
void stop_ticking(struct ticker ticker);
