/* Rows of HG_CALLS in calls.h: the calls on timers. */
#pragma once

// clang-format off
#define HG_TIMER_CALLS(ROW)                                                    \
    ROW(timerfd_create,    timerfd_create, HG_NONE, 283,     322,     HG_NONE) \
    ROW(timerfd_settime,   set_timer,      HG_NONE, 286,     411,     325)     \
    ROW(timer_create,      timer_create,   HG_NONE, 222,     259,     HG_NONE) \
    ROW(timer_settime,     set_timer,      HG_NONE, 223,     409,     260)
// clang-format on
