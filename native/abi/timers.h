/* The settings of timers, which a runtime saves and the gate sets again. */
#pragma once

#include "line.h"

enum hg_timer_kind { HG_TIMERFD, HG_POSIX_TIMER, HG_TIMER_KINDS };
#define HG_TIMERS 1024

/* Marks a timerfd's count of expiries as the news that its clock was set. */
#define HG_CANCELLED_TICKS 0x4847434c00000000ull

/* What a timer was last set to. The kernel knows that only in real time. */
struct hg_timer {
    u32 name;    /* Its descriptor or id, plus one. */
    u32 changes; /* Odd while it is being set. */
    u32 clock, flags;
    struct hg_time interval, deadline;
    s64 real_interval_ns, real_ns;
};
