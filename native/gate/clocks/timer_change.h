/* A change of one process's clocks, which its timers must follow. */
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
    bool keeps_dates; /* Timers that are set to one stay as they are. */
    struct hg_page former, page;
    struct hg_track former_track, track; /* See copy_track. */
    struct injector *injector;           /* If a thread is stopped already. */
    struct tracee *held;                 /* The same. */
};
