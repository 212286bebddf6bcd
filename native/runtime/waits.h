#pragma once

#include "runtime.h"

/* When the view's clock reaches a deadline. It holds only if the view is still current afterwards.
 */
s64 real_deadline(struct view view, u32 clock, const struct hg_time *deadline);

/* Makes a call that may block, so that a signal finds the thread as it would without us. */
long block(const struct words *words, const struct call *call);
