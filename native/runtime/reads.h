/* What the vDSO's routines are replaced with. They ask the kernel's, and apply the clock. */
#pragma once

#include "runtime.h"

/* The real time on any clock. */
s64 real_ns(u32 clock);

/* For a guess or a bound: it is not counted, and a change of clock meanwhile may spoil it. */
HG_INLINE struct hg_time rough_private_now(void) {
    struct hg_time now = hg_time_of(real_ns(HG_REALTIME));
    hg_apply_line(line_of(look_at_clock()), &now);
    return now;
}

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
