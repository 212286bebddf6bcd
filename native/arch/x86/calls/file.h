/* File times. See ../calls.h. */
#pragma once

// clang-format off
#define HG_FILE_CALLS(ROW)                                          \
    ROW(stat,       stat,       HG_NONE, 4,       195,     106)     \
    ROW(lstat,      stat,       HG_NONE, 6,       196,     107)     \
    ROW(fstat,      stat,       HG_NONE, 5,       197,     108)     \
    ROW(newfstatat, stat,       HG_NONE, 262,     300,     HG_NONE) \
    ROW(oldstat,    stat,       HG_NONE, HG_NONE, HG_NONE, 18)      \
    ROW(oldlstat,   stat,       HG_NONE, HG_NONE, HG_NONE, 84)      \
    ROW(oldfstat,   stat,       HG_NONE, HG_NONE, HG_NONE, 28)      \
    ROW(statx,      statx,      HG_NONE, 332,     383,     HG_NONE) \
    ROW(utime,      set_stamps, 1,       132,     HG_NONE, 30)      \
    ROW(utimes,     set_stamps, 1,       235,     HG_NONE, 271)     \
    ROW(futimesat,  set_stamps, 2,       261,     HG_NONE, 299)     \
    ROW(utimensat,  set_stamps, 2,       280,     412,     320)
// clang-format on
