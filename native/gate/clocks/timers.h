/* Sets a process's wall-clock timers again. Its runtime has no thread with which to do that. */
#pragma once

#include "../../abi/board.h"
#include "../install/runtime_state.h"
#include "../process/inject.h"
#include "../process/target.h"
#include "../process/tracee.h"

struct change {
    const struct target *target;
    const struct runtime *runtime;
    u32 timer_kinds;
    struct hg_page former, page;
    struct hg_track former_track, track; /* See copy_track. */
    struct injector *injector;           /* If a thread is stopped already. */
    struct tracee *held;                 /* The same. */
};

/* Hold the process's lock. */
void retime_timers(const struct change *change);

/* For a process whose page or track may have changed in this update. It takes the lock. */
void follow_change(const struct target *target, u32 timer_kinds);
