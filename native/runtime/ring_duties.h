/* What a thread that waits on a ring does for its timeouts: see ring_timeouts.h. */
#pragma once

#include "../abi/wait.h"
#include "ring_timeouts.h"

/* The call must be an io_uring_enter on the ring. The second is true if it has ended any. */
bool can_end_timeouts(const struct call *call, struct ring *ring);
bool end_due_timeouts(const struct call *call, struct ring *ring);

/*
 * For a thread that is about to wait. Brings `wake_ns` forward to when it must end or release a
 * timeout, and the note to the first deadline. Gives how many completions are held back.
 */
u32 find_duty(const struct ring *ring, s64 *wake_ns, struct hg_wait *note);
