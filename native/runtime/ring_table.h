/* The io_uring rings that the process has made, and where it has mapped them. */
#pragma once

#include <linux/stat.h>

#include "../abi/ring_entries.h"
#include "annex.h"

#define MOST_RINGS 128
#define MOST_PATCHES 8

/* A pointer in an entry, which leads into the runtime until the kernel has taken the entry. */
struct patch {
    u64 *field;
    u64 original;
    struct hg_time deadline;
};

struct ring {
    u32 is_taken, is_held;
    u32 name;          /* Its descriptor, plus one. */
    u32 thread, index; /* Who has registered it, and as what. */
    u32 entry_count, entry_bytes;
    u32 head_at, tail_at, array_at; /* In the queue. A ring without an array has 0. */
    word queue, entries;
    bool has_wall_timeouts, has_drained, has_needed_patches;

    /* The holder's, which has no room for them on the stack. */
    u8 patch_count;
    u32 left, submitted;    /* Of the entries of its call. */
    u32 head;               /* Where the batch starts, */
    u32 ready, chain_start; /* and counted from there. */
    struct patch patches[MOST_PATCHES];
};

struct ring_table {
    struct ring rows[MOST_RINGS];
    struct statx unread; /* For the kernel's answers that nobody needs. */
};

HG_INLINE struct ring_table *ring_table(void) {
    return (struct ring_table *)(annex() + 1);
}

_Static_assert(sizeof(struct annex) + sizeof(struct ring_table) <= ANNEX_ROOM_BYTES,
               "the table of rings fits");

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

/* For the hooks on mmap and munmap. */
enum outcome map_ring(struct call *call);
void forget_rings_in(word start, word bytes);
