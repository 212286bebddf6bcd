/* The io_uring rings that the process has made, and where it has mapped them. */
#pragma once

#include "ring.h"

HG_INLINE bool knows_rings(void) {
    return UNLIKELY(NOW(state.rings.rows_used));
}

HG_INLINE bool is_mapped(const struct ring *ring) {
    return NOW(ring->queue) && NOW(ring->entries);
}

/* By its descriptor, or by the index under which this thread has registered it. */
struct ring *find_ring(u32 number, bool is_registered);

/*
 * Keeps other threads from submitting or unmapping, as the kernel's own lock would. A holder may
 * never come back, after a fork or from a signal's handler: then the ring is given up.
 */
bool hold_ring(struct ring *ring);

HG_INLINE void release_ring(struct ring *ring) {
    __atomic_store_n(&ring->is_held, false, __ATOMIC_RELEASE);
}

HG_INLINE bool hold_mapped_ring(struct ring *ring) {
    if (!hold_ring(ring))
        return false;
    if (is_mapped(ring))
        return true;
    release_ring(ring);
    return false;
}

/* For the hooks on mmap and munmap. */
enum outcome map_ring(struct call *call);
void forget_rings_in(word start, word bytes);
