/* Rows of HG_CALLS in calls.h: the calls on timers. */
#pragma once

// clang-format off
#define HG_TIMER_CALLS(ROW)                                                    \
    ROW(timerfd_create,    timerfd_create, HG_NONE, 283,     322,     HG_NONE) \
    ROW(timerfd_settime,   set_timer,      HG_NONE, 286,     411,     325)     \
    ROW(timer_create,      timer_create,   HG_NONE, 222,     259,     HG_NONE) \
    ROW(timer_settime,     set_timer,      HG_NONE, 223,     409,     260)     \
    ROW(timerfd_gettime,   get_timer,      HG_NONE, 287,     410,     326)     \
    ROW(timer_gettime,     get_timer,      HG_NONE, 224,     408,     261)     \
    ROW(timer_getoverrun,  get_overrun,    HG_NONE, 225,     262,     HG_NONE) \
    ROW(alarm,             alarm,          HG_NONE, 37,      27,      HG_NONE) \
    ROW(setitimer,         set_itimer,     HG_NONE, 38,      104,     HG_NONE) \
    ROW(getitimer,         get_timer,      HG_NONE, 36,      105,     HG_NONE)
// clang-format on

/* With these the gate has a process send itself the SIGALRM of an interval timer. */
enum { HG_NATIVE_gettid = 186, HG_COMPAT_gettid = 224 };
enum { HG_NATIVE_rt_sigqueueinfo = 129, HG_COMPAT_rt_sigqueueinfo = 178 };
