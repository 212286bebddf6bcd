/*
 * The timeouts in progress on a ring. Only an entry could move one, and the queue of entries is the
 * program's. So after a change of clock, a thread that waits on the ring cancels each that falls
 * due before the kernel would end it, and makes its completion say ETIME. One that the kernel ends
 * too early is hidden by waiting on. Whatever cannot be made to follow is counted in struct
 * hg_rings.
 *
 * All of this is for a ring that is held.
 */
#pragma once

#include "ring.h"

/* A timeout that would end this little late is left to the kernel. */
#define LENIENCE_NS 200000

#define EACH_TIMEOUT(timeout, ring)                                                                \
    for (struct ring_timeout *timeout = (ring)->timeouts;                                          \
         timeout < (ring)->timeouts + (ring)->timeout_count; timeout++)

HG_INLINE bool would_be_late(const struct ring_timeout *timeout) {
    return timeout->due_ns + LENIENCE_NS < timeout->kernel_ns;
}

HG_INLINE void unlist(struct ring *ring, struct ring_timeout *timeout) {
    *timeout = ring->timeouts[--ring->timeout_count];
}

HG_INLINE void note_slip(void) {
    state.rings.has_slipped = true;
}

/* It needs more stack than there is where a slip is noted. The ring need not be held. */
void report_slips(void);

/* Null if there is none. */
struct ring_timeout *find_timeout_in(const struct ring *ring, u64 user_data);

/* After the kernel has taken that many entries of a batch. */
void list_submitted(struct ring *ring, u32 count);

/* Takes in any change of clock, and the completions that have come. */
void review_timeouts(struct ring *ring);

/* Tells the gate what a change would not reach now. It also gives back a list that is empty. */
void publish_exposure(struct ring *ring);

/* A thread begins or ends a wait, by 1 or -1. */
void attend(struct ring *ring, int change);

/* For a ring that has gone, and beforehand for one whose timeouts go on without us. */
void drop_timeouts(struct ring *ring);
void count_as_lost(const struct ring *ring);
