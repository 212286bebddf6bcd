/* What the iterators tell the gate about a process's timers. */
#pragma once

#include "../../native/types.h"

/* The low byte of a thread's flags: the kinds that its process may have. */
enum hg_timer_flag { HG_HAS_TIMERFDS = 1, HG_HAS_POSIX_TIMERS = 2, HG_HAS_ITIMER = 4 };
#define HG_HAS_TIMERS (HG_HAS_TIMERFDS | HG_HAS_POSIX_TIMERS | HG_HAS_ITIMER)

enum hg_listed_flag {
    HG_TIMER_ARMED = 1,
    HG_TIMER_QUEUED = 2,    /* If it is armed and not this, its signal has yet to be taken. */
    HG_TIMER_MONOTONIC = 4, /* The kernel moves a length on CLOCK_REALTIME to that clock. */
    HG_TIMER_SILENT = 8,    /* SIGEV_NONE, which is neither armed nor queued. */
    HG_TIMER_ITIMER = 16
};

#define HG_PROCESSORS_CLOCK 2

/*
 * A POSIX or interval timer, as the kernel has it. The last of a list has only `real_ns`: the
 * soonest expiry on the monotonic clock, of these and of the timerfds. A list must fit 32 KB.
 */
struct hg_listed_timer {
    u32 id;
    u8 clock, flags;
    u16 unread; /* The expiries before `real_ns` that its next signal will report. */
    s64 real_ns, interval_ns;
};
