#include "steady.h"

#include "kernel_reads.h"

/* Even a coarse clock is read from the fine one, whose lag another rate would magnify. */
int read_steady(u32 clock, struct hg_time *out) {
    const struct hg_track *track;
    struct hg_time time;
    for (;; relax()) {
        track = current_track();
        u32 version = NOW(track->version);
        BARRIER();
        read_real(HG_MONOTONIC, &time);
        u64 real_ns = (u64)(u32)time.sec * HG_BILLION + (u32)time.nsec;
        hg_apply_line(hg_line_on(hg_course_of(track, version), real_ns), &time);
        BARRIER();
        if (version == NOW(track->version) && track == current_track() &&
            !(UNLIKELY(version & 1) && real_ns < NOW(track->held_until_ns)))
            break;
    }
    if (UNLIKELY(clock != HG_MONOTONIC))
        hg_add_ns(&time, hg_lead_ns(track, clock));
    if (UNLIKELY(!state.head.has_read_track))
        state.head.has_read_track = true;
    *out = time;
    return 0;
}

s64 reach_steady(u32 clock, const struct hg_time *deadline) {
    const struct hg_track *track = current_track();
    return hg_track_deadline(track, NOW(track->version), clock, *deadline);
}
