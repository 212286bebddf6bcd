/* What the iterators tell the gate about a process's timers. */
#pragma once

#include "../../native/types.h"

/* The low byte of a thread's flags: the kinds that its process may have. */
enum hg_timer_flag { HG_HAS_TIMERFDS = 1, HG_HAS_POSIX_TIMERS = 2 };
#define HG_HAS_TIMERS (HG_HAS_TIMERFDS | HG_HAS_POSIX_TIMERS)

/* One that is set to a time on a wall clock, as the kernel has it. */
struct hg_armed_timer {
    u32 id, clock;
    s64 real_ns, interval_ns;
};
