/* A task has one tracer, so the gate reaches a task under gdb or strace by borrowing that. */
#pragma once

#include "../base/locks.h"
#include "target.h"
#include "tracee.h"

struct tracer {
    struct tracee thread;
    struct target target;
    struct process_lock turn;
    bool is_stopped;
};

/* Stops it. The gate threads that need one tracer take turns. */
bool borrow_tracer(struct tracer *tracer, u32 tid);
void return_tracer(struct tracer *tracer);
