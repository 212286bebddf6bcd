/* Rows of HG_CALLS in calls.h: the calls that sleep, or wait with a timeout. */
#pragma once

// clang-format off
#define HG_WAIT_CALLS(ROW)                                                     \
    ROW(futex,             futex,          3,       202,     422,     240)     \
    ROW(futex_waitv,       wait,           3,       449,     449,     HG_NONE) \
    ROW(futex_wait,        wait,           4,       455,     455,     HG_NONE) \
    ROW(clock_nanosleep,   wait,           1,       230,     407,     267)     \
    ROW(mq_timedsend,      wait,           4,       242,     418,     279)     \
    ROW(mq_timedreceive,   wait,           4,       243,     419,     280)
// clang-format on
