/* The settings of timers, which a runtime saves and the gate sets again. */
#pragma once

#include "line.h"

enum hg_timer_kind { HG_TIMERFD, HG_POSIX_TIMER, HG_ITIMER, HG_TIMER_KINDS };
#define HG_TIMERS 1024

/* Marks a timerfd's count of expiries as the news that its clock was set. */
#define HG_CANCELLED_TICKS 0x4847434c00000000ull

/* Beside the kernel's own flags. */
enum {
    HG_ON_TRACK = 0x100, /* Its deadline and real time are monotonic, whatever its clock. */
    HG_SIGNALLED = 0x200 /* The gate has sent the signal for the expiries before its deadline. */
};

/* What a timer was last set to. The kernel knows that only in real time. */
struct hg_timer {
    u32 name;    /* Its descriptor or id, plus one. */
    u32 changes; /* Odd while it is being set. */
    u32 clock, flags;
    struct hg_time interval, deadline;
    s64 real_interval_ns, real_ns;
    u32 slack_ns; /* A length was given, so the kernel's time may be this much later. */
    u32 merged;   /* The further intervals that each real one stands for. */
    u64 missed;   /* Overruns that the kernel could not be given. */
};
