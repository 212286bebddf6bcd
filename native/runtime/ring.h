/* What the runtime keeps about each io_uring ring. */
#pragma once

#include <linux/stat.h>

#include "../abi/ring_entries.h"
#include "annex.h"

/* The arguments of io_uring_enter. */
enum { DESCRIPTOR, TO_SUBMIT, LEAST_COMPLETIONS, FLAGS, EXTRAS, EXTRAS_BYTES };

#define REGISTER_BY_INDEX (1u << 31)

#define MOST_RINGS 128
#define MOST_PATCHES 8

#define TIMEOUT_LISTS 16
#define LISTED_TIMEOUTS 128

enum timeout_kind {
    PLAIN_TIMEOUT,
    LINK_TIMEOUT,
    FIXED_TIMEOUT, /* It repeats, or starts at a time that we cannot know, or cannot be ended. */
    TIMEOUT_UPDATE,
    NO_TIMEOUT,
};

enum timeout_stage {
    IN_PROGRESS,
    CANCELLED, /* By us, because it is due. Its completion is to say ETIME. */
    HELD_BACK, /* The kernel has completed it too early, and the program has not seen that yet. */
};

#define NO_PRIVATE_CLOCK 0xff

/* See ring_timeouts.h. */
struct ring_timeout {
    u64 user_data;
    u64 target;              /* The user data of the request that a link timeout is for. */
    struct hg_time deadline; /* Private. */
    s64 due_ns, kernel_ns;   /* When it should end, and when it will, in real monotonic time. */
    u8 clock;                /* Of the deadline. */
    u8 named_clock;          /* In its entry, which a length does not use. */
    u8 kind, stage, target_opcode;
    bool is_quiet;   /* It may end without a completion. */
    bool is_counted; /* Other completions can end it. */
};

/* A pointer in an entry, which leads into the runtime until the kernel has taken the entry. */
struct patch {
    u64 *field;
    u64 original;
    struct hg_time time; /* For the kernel. */
    u32 position;        /* In the batch. */
    u32 timeout_flags;
    struct ring_timeout timeout;
};

struct ring {
    u32 is_taken, is_held;
    u32 name;          /* Its descriptor, plus one. */
    u32 thread, index; /* Who has registered it, and as what. */
    u32 entry_count, entry_bytes;
    u32 head_at, tail_at, array_at; /* In the queue. A ring without an array has 0. */
    word queue, entries;
    bool has_wall_timeouts, has_drained, has_needed_patches;

    u32 completion_count, completion_bytes; /* The second is 0 if we cannot read them. */
    u32 completions_at, completion_head_at, completion_tail_at;
    u32 wait_clock;                  /* Of an absolute timeout of io_uring_enter. */
    word wait_area, wait_area_bytes; /* Its registered arguments, */
    u64 wait_area_offset;            /* and where they can be mapped if they are the kernel's. */

    /* Its timeouts in progress, which only the holder may touch. */
    struct ring_timeout *timeouts;
    u32 timeout_count;
    u32 seen_tail;  /* Of the completions. */
    u32 mark;       /* By which each `due_ns` was worked out, */
    u32 track_mark; /* and its part for the track. */
    u32 attendants; /* Threads that wait on it, and will see to a change. */
    u32 ended;      /* Counts the timeouts that end every wait. */
    u8 exposure;    /* A bit for each hg_ring_clock in which it is counted. */
    bool is_waited_on;

    /* The holder's, which has no room for them on the stack. */
    u8 patch_count;
    u32 left, submitted;    /* Of the entries of its call. */
    u32 head;               /* Where the batch starts, */
    u32 ready, chain_start; /* and counted from there. */
    struct patch patches[MOST_PATCHES];
    s64 wall_ns, now_ns; /* The real time, and the monotonic. */
    u64 scratch[8];
};

struct ring_table {
    struct ring rows[MOST_RINGS];
    u32 taken_lists;
    struct ring_timeout lists[TIMEOUT_LISTS][LISTED_TIMEOUTS];
    struct statx unread; /* For the kernel's answers that nobody needs. */
};

HG_INLINE struct ring_table *ring_table(void) {
    return (struct ring_table *)(annex() + 1);
}

_Static_assert(sizeof(struct annex) + sizeof(struct ring_table) <= ANNEX_ROOM_BYTES,
               "the table of rings fits");

HG_INLINE u32 queue_word(const struct ring *ring, u32 at) {
    return __atomic_load_n((const u32 *)(ring->queue + at), __ATOMIC_ACQUIRE);
}
