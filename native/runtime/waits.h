/* Waits with a deadline. The kernel gets a copy in real time, made anew when the clock changes. */
#pragma once

#include "reads.h"
#include "steady.h"

/* The longest sleep of a process whose waits the gate may be unable to interrupt. */
#define SLICE_NS 250000000

/* Not the one in track_mark, so that a move of both cannot cancel out. */
#define ODD_FACTOR 0x01000193

/* Differs after any change to the process's page or track. */
HG_INLINE u32 change_mark(void) {
    struct view view = look_at_clock();
    return track_mark() + (u32)(word)view.page * ODD_FACTOR + view.version;
}

s64 reach_deadline(struct view view, u32 clock, const struct hg_time *deadline, s64 now_ns);
s64 real_span(struct view view, const struct hg_time *span);

/* When the view's clock reaches a deadline. It holds only if the view is current afterwards. */
HG_INLINE s64 real_deadline(struct view view, u32 clock, const struct hg_time *deadline) {
    return reach_deadline(view, clock, deadline,
                          line_of(view)->flags & HG_LINE_PACED ? real_ns(HG_REALTIME) : 0);
}

/* Makes a call that may block, so that a signal finds the thread as it would without us. */
long block(const struct call *call);

/* The same with a deadline. Gives -HG_WAIT_AGAIN as soon as the wait's mark is out of date. */
long block_for(const struct call *call, const struct hg_wait *wait);
