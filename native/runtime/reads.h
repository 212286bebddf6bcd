/* What the vDSO's routines are replaced with. They ask the kernel's, and apply the clock. */
#pragma once

#include "runtime.h"

/* The real time on any clock. */
s64 real_ns(u32 clock);

HG_INLINE u32 changes_so_far(void) {
    BARRIER();
    return NOW(board.changes);
}

/*
 * Gives the private time, and counts and logs it. With `has_reading`, `time` holds a reading of the
 * real time, and `changes` is from before that.
 */
void alter_reading(u32 clock, struct hg_time *time, enum hg_read call, bool has_reading,
                   u32 changes);
