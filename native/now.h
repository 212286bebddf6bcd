/* The time in nanoseconds, for those of our programs that have a C library. */
#pragma once

#include <time.h>

#include "types.h"

#define NS_PER_MS 1000000ll

static inline s64 now_ns(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (s64)now.tv_sec * HG_BILLION + now.tv_nsec;
}

static inline struct timespec timespec_of(s64 ns) {
    return (struct timespec){.tv_sec = ns / HG_BILLION, .tv_nsec = ns % HG_BILLION};
}
