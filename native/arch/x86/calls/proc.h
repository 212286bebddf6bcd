/* Dates in /proc. See ../calls.h. */
#pragma once

// clang-format off
#define HG_PROC_CALLS(ROW)                        \
    ROW(open,   open, HG_NONE, 2,   5,   HG_NONE) \
    ROW(openat, open, HG_NONE, 257, 295, HG_NONE)
// clang-format on

/* These are hooked only once a process is known to need it. */
#define HG_IS_HOOKED_LATER(name) ((name) == HG_CALL_read)
