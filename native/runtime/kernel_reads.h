/* The real time, from the routines that the vDSO had. */
#pragma once

#include "runtime.h"

#define KERNEL(entry, ...) ((long (*)(__VA_ARGS__))(word)state.head.kernel[entry])

HG_INLINE int kernel_clock_gettime(u32 id, struct hg_time *time) {
    return KERNEL(HG_CLOCK_GETTIME, u32, struct hg_time *)(id, time);
}

void read_by_call(u32 clock, struct hg_time *time);

HG_INLINE void read_real(u32 clock, struct hg_time *time) {
    if (UNLIKELY(!state.head.vdso_bytes))
        read_by_call(clock, time);
    else
        kernel_clock_gettime(clock, time);
}
