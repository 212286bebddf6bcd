/* The steady clocks, for a process that is on a track. Without one they are the kernel's. */
#pragma once

#include "runtime.h"

HG_INLINE bool has_track(void) {
    BARRIER();
    return NOW(state.head.track_choice);
}

HG_INLINE const struct hg_track *current_track(void) {
    return &board.tracks[NOW(state.head.tracks[NOW(state.head.track_choice)])];
}

/* Differs once the process has been put on another track, or its track has changed. */
HG_INLINE u32 track_mark(void) {
    BARRIER();
    u32 index = NOW(state.head.tracks[NOW(state.head.track_choice)]);
    u32 mark = index ? index * HG_SCATTER + NOW(board.tracks[index].version) : 0;
    BARRIER();
    return mark;
}

/* These two need a track, which a process never loses while its program runs. */

/* `out` is written once. */
int read_steady(u32 clock, struct hg_time *out);

/* As hg_track_deadline. It holds only if track_mark() is afterwards what it was before. */
s64 reach_steady(u32 clock, const struct hg_time *deadline);
