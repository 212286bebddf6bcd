/* From the private times of io_uring's timeouts to real ones. */
#pragma once

#include "ring.h"

/* False for a time that is negative. */
HG_INLINE bool carry_nanoseconds(struct hg_time *time) {
    if (HG_IS_COMPAT)
        time->nsec = (u32)time->nsec;
    if (time->sec < 0 || time->nsec < 0)
        return false;
    struct hg_time carried = hg_time_of(time->nsec);
    time->nsec = carried.nsec;
    if (__builtin_add_overflow(time->sec, carried.sec, &time->sec))
        time->sec = __INT64_MAX__;
    return true;
}

/* For the patches of a batch. It comes last, so that a length starts as late as can be. */
void translate_timeouts(const struct call *call, struct ring *ring);
