/* Dates in /proc. See ../calls.h. */
#pragma once

// clang-format off
#define HG_PROC_CALLS(ROW)                         \
    ROW(open,    open, HG_NONE, 2,   5,   HG_NONE) \
    ROW(openat,  open, HG_NONE, 257, 295, HG_NONE) \
    ROW(openat2, open, HG_NONE, 437, 437, HG_NONE) \
    HG_WATCHING_CALLS(ROW)

/* With `read`, what can be done to such a file once it is open. */
#define HG_WATCHING_CALLS(ROW)                                   \
    ROW(readv,       read,        HG_NONE, 19,      145, HG_NONE) \
    ROW(pread64,     read,        HG_NONE, 17,      180, HG_NONE) \
    ROW(preadv,      read,        HG_NONE, 295,     333, HG_NONE) \
    ROW(preadv2,     read,        HG_NONE, 327,     378, HG_NONE) \
    ROW(lseek,       seek,        HG_NONE, 8,       19,  HG_NONE) \
    ROW(_llseek,     seek,        HG_NONE, HG_NONE, 140, HG_NONE) \
    ROW(sendfile,    pass_on,     HG_NONE, 40,      239, 187)     \
    ROW(splice,      pass_on,     HG_NONE, 275,     313, HG_NONE) \
    ROW(dup,         duplicate,   HG_NONE, 32,      41,  HG_NONE) \
    ROW(dup2,        duplicate,   HG_NONE, 33,      63,  HG_NONE) \
    ROW(dup3,        duplicate,   HG_NONE, 292,     330, HG_NONE) \
    ROW(fcntl,       duplicate,   HG_NONE, 72,      221, 55)      \
    ROW(close_one,   close,       HG_NONE, 3,       6,   HG_NONE) \
    ROW(close_range, close_range, HG_NONE, 436,     436, HG_NONE)
// clang-format on

/* From the first of those rows to the last. */
#define HG_IS_WATCHING_CALL(name) ((name) >= HG_CALL_readv && (name) <= HG_CALL_close_range)

/* These are hooked only once a process is known to need it. */
#define HG_IS_HOOKED_LATER(name) ((name) == HG_CALL_read || HG_IS_WATCHING_CALL(name))
