/* The wait for completions in io_uring_enter. `ring` is null for one that we do not know. */
#pragma once

#include "ring_table.h"

/* Whether the call waits with a timeout on a track, or for a ring with timeouts in progress. */
bool needs_timing(const struct call *call, const struct ring *ring);

/* All that the call has to submit has been submitted. */
enum outcome wait_on_ring(struct call *call, struct ring *ring);
