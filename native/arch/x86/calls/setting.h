/* Setting the clock. See ../calls.h. */
#pragma once

// clang-format off
#define HG_SETTING_CALLS(ROW)                                        \
    ROW(settimeofday,  set_clock,    HG_NONE, 164,     HG_NONE, 79)  \
    ROW(clock_settime, set_clock,    HG_NONE, 227,     404,     264) \
    ROW(stime,         set_clock,    HG_NONE, HG_NONE, HG_NONE, 25)  \
    ROW(adjtimex,      adjust_clock, HG_NONE, 159,     HG_NONE, 124) \
    ROW(clock_adjtime, adjust_clock, HG_NONE, 305,     405,     343)
// clang-format on
