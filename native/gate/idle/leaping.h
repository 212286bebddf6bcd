/* Carries out one leap. Only one timeline can leap at a time, and none during an update. */
#pragma once

#include "crew.h"

/*
 * To a real monotonic time, for a crew that was last seen waiting. False when it turns out to have
 * run since, when an update has ended since the mark, or when it cannot leap now. Every wait in
 * progress is late afterwards.
 */
bool leap_to(struct crew *crew, s64 due_ns, u64 update_mark);
