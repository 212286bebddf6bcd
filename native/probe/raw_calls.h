/* The numbers of the calls that the probe makes without the C library. */
#pragma once

#include <sys/syscall.h>

/* A 32-bit program with a 64-bit time_t has system calls of its own. */
#if defined(SYS_futex_time64) && _TIME_BITS == 64
#define RAW_FUTEX SYS_futex_time64
#define RAW_CLOCK_GETTIME SYS_clock_gettime64
#else
#define RAW_FUTEX SYS_futex
#define RAW_CLOCK_GETTIME SYS_clock_gettime
#endif
