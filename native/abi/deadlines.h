/* Which calls carry a deadline or a timeout, and where. */
#pragma once

#include "../arch/x86/calls.h"
#include "real_wait.h"
#include "track.h"

#define HG_ABSOLUTE_TIME 1 /* TIMER_ABSTIME and TFD_TIMER_ABSTIME */
#define HG_CANCEL_ON_SET 2
#define HG_FUTEX_COMMAND 0x7f
#define HG_FUTEX_REALTIME 0x100
enum {
    HG_FUTEX_WAIT,
    HG_LOCK_PI = 6,
    HG_WAIT_BITSET = 9,
    HG_WAIT_REQUEUE_PI = 11,
    HG_LOCK_PI2 = 13
};

/* In 2001. No machine has been up for that long, so a later deadline is on a wall clock. */
#define HG_SURELY_A_DATE_SEC 1000000000

struct hg_place {
    u32 argument; /* The one that points to the deadline. */
    u32 clock;
};

HG_INLINE u32 hg_futex_clock(u32 operation) {
    u32 command = operation & HG_FUTEX_COMMAND;
    bool chooses =
        command == HG_WAIT_BITSET || command == HG_LOCK_PI2 || command == HG_WAIT_REQUEUE_PI;
    return command == HG_LOCK_PI || (chooses && operation & HG_FUTEX_REALTIME) ? HG_REALTIME
                                                                               : HG_MONOTONIC;
}

/* On either clock. The other operations take a length, or no time at all. */
HG_INLINE bool hg_futex_takes_deadline(u32 operation) {
    return hg_futex_clock(operation | HG_FUTEX_REALTIME) == HG_REALTIME;
}

HG_INLINE struct hg_place hg_place_of(u32 name, const unsigned long *args) {
    switch (name) {
    case HG_CALL_futex:
        return (struct hg_place){3, args[3] ? hg_futex_clock(args[1]) : HG_MONOTONIC};
    case HG_CALL_futex_waitv:
        return (struct hg_place){3, args[3] ? args[4] : HG_MONOTONIC};
    case HG_CALL_futex_wait:
        return (struct hg_place){4, args[4] ? args[5] : HG_MONOTONIC};
    case HG_CALL_clock_nanosleep:
        return (struct hg_place){2, args[2] && args[1] & HG_ABSOLUTE_TIME ? args[0] : HG_MONOTONIC};
    case HG_CALL_mq_timedsend:
    case HG_CALL_mq_timedreceive:
        return (struct hg_place){4, args[4] ? HG_REALTIME : HG_MONOTONIC};
    }
    return (struct hg_place){0, HG_MONOTONIC};
}

HG_INLINE bool hg_waits_on_wall_clock(u32 name, const unsigned long *args) {
    return hg_is_wall_clock(hg_place_of(name, args).clock);
}

HG_INLINE bool hg_is_length_wait(u32 name, const unsigned long *args) {
    return name == HG_CALL_futex && (args[1] & HG_FUTEX_COMMAND) == HG_FUTEX_WAIT && args[3];
}

HG_INLINE bool hg_futex_takes_time(u32 operation) {
    return (operation & HG_FUTEX_COMMAND) == HG_FUTEX_WAIT || hg_futex_takes_deadline(operation);
}

HG_INLINE bool hg_is_wait_call(u32 name) {
    return name >= HG_CALL_futex && name <= HG_CALL_mq_timedreceive;
}

/* These take a number, in which less than zero stands for no timeout. */
HG_INLINE bool hg_counts_milliseconds(u32 name) {
    return name == HG_CALL_poll || name == HG_CALL_epoll_wait || name == HG_CALL_epoll_pwait;
}

HG_INLINE bool hg_can_sleep_on(u32 clock) {
    return hg_is_wall_clock(clock) || hg_is_steady_clock(clock);
}

/* Whether a call among HG_WAIT_CALLS has a deadline or a timeout, on any but a CPU clock. */
HG_INLINE bool hg_is_timed(u32 name, const unsigned long *args) {
    switch (name) {
    case HG_CALL_nanosleep:
    case HG_CALL_old_select:
        return true;
    case HG_CALL_clock_nanosleep:
        return hg_can_sleep_on(args[0]);
    case HG_CALL_futex:
        return args[3] && hg_futex_takes_time(args[1]);
    case HG_CALL_poll:
        return (s32)args[2] > 0;
    case HG_CALL_epoll_wait:
    case HG_CALL_epoll_pwait:
        return (s32)args[3] > 0;
    case HG_CALL_ppoll:
        return args[2] && (args[3] || args[4] != HG_REAL_WAIT);
    case HG_CALL_rt_sigtimedwait:
        return args[2];
    case HG_CALL_futex_waitv:
    case HG_CALL_epoll_pwait2:
    case HG_CALL_semtimedop:
        return args[3];
    }
    return hg_is_wait_call(name) && args[4];
}

/* How the kernel ends an interrupted call. User space never sees these; a tracer does. */
enum { HG_RESTART_SYS = 512, HG_RESTART_ALWAYS, HG_RESTART_NO_HANDLER, HG_RESTART_BLOCK = 516 };

HG_INLINE bool hg_was_interrupted(s64 result) {
    return result <= -HG_RESTART_SYS && result >= -HG_RESTART_BLOCK;
}
