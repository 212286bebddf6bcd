/* Waits with a deadline. The kernel gets a copy in real time, made anew when the clock changes. */
#pragma once

#include "reads.h"

s64 reach_deadline(struct view view, u32 clock, const struct hg_time *deadline, s64 now_ns);
s64 real_span(struct view view, const struct hg_time *span);

/* When the view's clock reaches a deadline. It holds only if the view is current afterwards. */
HG_INLINE s64 real_deadline(struct view view, u32 clock, const struct hg_time *deadline) {
    return reach_deadline(view, clock, deadline,
                          line_of(view)->flags & HG_LINE_PACED ? real_ns(HG_REALTIME) : 0);
}

/* Makes a call that may block, so that a signal finds the thread as it would without us. */
long block(const struct call *call);
