/*
 * Rows of HG_CALLS in calls.h: the calls that sleep, or wait with a timeout.
 * hg_is_wait_call knows the first and the last.
 */
#pragma once

// clang-format off
#define HG_WAIT_CALLS(ROW)                                                     \
    ROW(futex,             futex,          3,       202,     422,     240)     \
    ROW(futex_waitv,       wait,           3,       449,     449,     HG_NONE) \
    ROW(futex_wait,        wait,           4,       455,     455,     HG_NONE) \
    ROW(clock_nanosleep,   sleep,          2,       230,     407,     267)     \
    ROW(nanosleep,         sleep,          0,       35,      HG_NONE, 162)     \
    ROW(poll,              poll,           2,       7,       168,     HG_NONE) \
    ROW(epoll_wait,        poll,           3,       232,     256,     HG_NONE) \
    ROW(epoll_pwait,       poll,           3,       281,     319,     HG_NONE) \
    ROW(epoll_pwait2,      timeout,        3,       441,     441,     HG_NONE) \
    ROW(ppoll,             select,         2,       271,     414,     309)     \
    ROW(select,            select,         4,       23,      HG_NONE, 142)     \
    ROW(old_select,        select,         HG_NONE, HG_NONE, HG_NONE, 82)      \
    ROW(pselect6,          select,         4,       270,     413,     308)     \
    ROW(rt_sigtimedwait,   timeout,        2,       128,     421,     177)     \
    ROW(semtimedop,        timeout,        3,       220,     420,     HG_NONE) \
    ROW(io_getevents,      get_events,     4,       208,     HG_NONE, 247)     \
    ROW(io_pgetevents,     get_events,     4,       333,     416,     385)     \
    ROW(mq_timedsend,      wait,           4,       242,     418,     279)     \
    ROW(mq_timedreceive,   wait,           4,       243,     419,     280)
// clang-format on
