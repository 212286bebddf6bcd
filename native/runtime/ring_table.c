#include "ring_table.h"

#include <linux/futex.h>
#include <linux/mman.h>

#include "file_times.h"
#include "reads.h"
#include "ring_timeouts.h"
#include "timespecs.h"

/* These are newer than the oldest headers that we build with. */
#define SETUP_NO_MMAP (1u << 14)
#define SETUP_REGISTERED_FD_ONLY (1u << 15)
#define SETUP_NO_SQARRAY (1u << 16)
#define SETUP_CQE_MIXED (1u << 18)
#define SETUP_SQE_MIXED (1u << 19)
#define REGISTER_CLOCK 29
#define REGISTER_RESIZE_RINGS 33
#define REGISTER_MEM_REGION 34

/* io_uring_mem_region_reg and io_uring_region_desc. Bit 0 of their flags says as much. */
struct region_use {
    u64 region, is_for_waits;
};

struct region {
    u64 address, bytes;
    u32 is_programs_own, id;
    u64 offset;
};

/* A polled ring is submitted to without a call, and later flags change how a queue is read. */
#define FOLLOWED_FLAGS ((SETUP_SQE_MIXED - 1) & ~IORING_SETUP_SQPOLL)

#define LIBUV_ENTRIES 64
#define LIBUV_IDLE_MS 10

#define LONGEST_HOLD_NS HG_BILLION
#define HOLD_RECHECK_NS 50000

HG_INLINE const struct ring *end_of_rows(void) {
    return ring_table()->rows + NOW(state.rings.rows_used);
}

/* 0 under a filter. */
static OUT_OF_LINE u32 own_thread(void) {
    return state.head.is_filtered ? 0 : CALL(__NR_gettid);
}

struct ring *find_ring(u32 number, bool is_registered) {
    u32 thread = is_registered ? own_thread() : 0;
    if (is_registered ? !thread : (s32)number < 0)
        return NULL;
    for (struct ring *ring = ring_table()->rows; ring < end_of_rows(); ring++)
        if (is_registered ? ring->thread == thread && ring->index == number
                          : ring->name == number + 1)
            return ring;
    return NULL;
}

static OUT_OF_LINE void await_release(const struct ring *ring) {
    const long pause[2] = {0, HOLD_RECHECK_NS};
    if (state.head.is_filtered)
        relax();
    else
        CALL(__NR_futex, (word)&ring->is_held, FUTEX_WAIT_PRIVATE, true, (word)pause);
}

bool hold_ring(struct ring *ring) {
    for (s64 until_ns = 0; __sync_lock_test_and_set(&ring->is_held, true); await_release(ring)) {
        s64 now_ns = real_ns(HG_MONOTONIC);
        until_ns = until_ns ?: now_ns + LONGEST_HOLD_NS;
        if (now_ns > until_ns) {
            ring->name = ring->thread = 0;
            return false;
        }
    }
    return true;
}

HG_INLINE bool has_name(const struct ring *ring) {
    return ring->name || ring->thread;
}

static void forget_ring(struct ring *ring) {
    if (!hold_ring(ring))
        return;
    drop_timeouts(ring);
    ring->name = ring->thread = 0;
    ring->queue = ring->entries = 0;
    release_ring(ring);
    __atomic_store_n(&ring->is_taken, false, __ATOMIC_RELEASE);
}

/* We see no close, so a number is known to be free only when it is given out again. */
static void drop_name(u32 number, bool is_registered) {
    struct ring *ring = find_ring(number, is_registered);
    if (!ring)
        return;
    *(is_registered ? &ring->thread : &ring->name) = 0;
    if (!has_name(ring))
        forget_ring(ring);
}

static struct ring *take_row(void) {
    for (u32 row = 0, used; row < MOST_RINGS; row++) {
        if (__sync_lock_test_and_set(&ring_table()->rows[row].is_taken, true))
            continue;
        while ((used = NOW(state.rings.rows_used)) <= row)
            __sync_bool_compare_and_swap(&state.rings.rows_used, used, row + 1);
        return &ring_table()->rows[row];
    }
    return NULL;
}

/* Both kinds of offsets end in the address of the program's own memory, which has had two names. */
HG_INLINE word own_memory(const void *end_of_offsets) {
    return ((const u64 *)end_of_offsets)[-1];
}

static OUT_OF_LINE void add_ring(u32 number, const struct io_uring_params *params) {
    bool is_registered = params->flags & SETUP_REGISTERED_FD_ONLY;
    u32 thread = is_registered ? own_thread() : 0;
    drop_name(number, is_registered);
    bool can_follow = !(params->flags & ~FOLLOWED_FLAGS) && (thread || !is_registered);
    struct ring *ring = can_follow ? take_row() : NULL;
    if (!ring)
        return;
    ring->entry_count = params->sq_entries;
    ring->entry_bytes = sizeof(struct io_uring_sqe) * (params->flags & IORING_SETUP_SQE128 ? 2 : 1);
    ring->head_at = params->sq_off.head;
    ring->tail_at = params->sq_off.tail;
    ring->array_at = params->flags & SETUP_NO_SQARRAY ? 0 : params->sq_off.array;
    ring->has_wall_timeouts = ring->has_drained = ring->has_needed_patches = false;
    ring->completion_count = params->cq_entries;
    ring->completion_bytes =
        sizeof(struct io_uring_cqe) * (params->flags & SETUP_CQE_MIXED      ? 0
                                       : params->flags & IORING_SETUP_CQE32 ? 2
                                                                            : 1);
    ring->completions_at = params->cq_off.cqes;
    ring->completion_head_at = params->cq_off.head;
    ring->completion_tail_at = params->cq_off.tail;
    ring->wait_clock = HG_MONOTONIC;
    ring->wait_area = ring->wait_area_bytes = ring->wait_area_offset = 0;
    ring->attendants = ring->is_waited_on = 0;
    if (params->flags & SETUP_NO_MMAP) {
        ring->queue = own_memory(&params->cq_off + 1);
        ring->entries = own_memory(&params->sq_off + 1);
    }
    ring->index = number;
    BARRIER();
    ring->thread = thread;
    ring->name = is_registered ? 0 : number + 1;
}

/*
 * libuv's polled ring for files, as in Node. Refused that, libuv makes plain calls from its own
 * threads. It asks through syscall(), where liburing has a call instruction of its own.
 */
static OUT_OF_LINE bool is_libuv_ring(const struct call *call) {
    const struct io_uring_params *params = (const void *)call->words.args[1];
    return (u32)call->words.args[0] == LIBUV_ENTRIES && !(call->site_flags & HG_SITE_CONSTANT) &&
           can_read(call, (word)params, sizeof(*params)) &&
           (params->flags & ~SETUP_NO_SQARRAY) == IORING_SETUP_SQPOLL &&
           params->sq_thread_idle == LIBUV_IDLE_MS;
}

HOOK(ring_setup) {
    if (alters_file_times() && is_libuv_ring(call))
        return answer(call, -EPERM);
    long result = system_call(&call->words);
    if (!has_failed(result))
        add_ring(result, (const struct io_uring_params *)call->words.args[1]);
    return answer(call, result);
}

static OUT_OF_LINE void note_registered(const struct io_uring_rsrc_update *update) {
    drop_name(update->offset, true);
    struct ring *ring = find_ring(update->data, false);
    if (!ring)
        return;
    ring->thread = 0;
    BARRIER();
    ring->index = update->offset;
    BARRIER();
    ring->thread = own_thread();
}

HG_INLINE void note_region(struct ring *ring, const struct region_use *use) {
    const struct region *region = (const void *)(word)use->region;
    if (!(use->is_for_waits & 1))
        return;
    ring->wait_area_bytes = region->bytes;
    if (region->is_programs_own & 1)
        ring->wait_area = region->address;
    else
        ring->wait_area_offset = region->offset;
}

static OUT_OF_LINE void note_setting(struct ring *ring, u32 operation, const void *setting) {
    if (operation == REGISTER_RESIZE_RINGS) {
        count_as_lost(ring);
        forget_ring(ring);
    } else if (operation == REGISTER_CLOCK) {
        ring->wait_clock = *(const u32 *)setting;
    } else {
        note_region(ring, setting);
    }
}

HOOK(ring_register) {
    const word *args = call->words.args;
    u32 operation = args[1] & ~REGISTER_BY_INDEX;
    bool is_setting = operation == REGISTER_RESIZE_RINGS || operation == REGISTER_CLOCK ||
                      operation == REGISTER_MEM_REGION;
    if (!knows_rings() || (operation != IORING_REGISTER_RING_FDS &&
                           operation != IORING_UNREGISTER_RING_FDS && !is_setting))
        return LET_BY;
    const struct io_uring_rsrc_update *updates = (const void *)args[2];
    long result = system_call(&call->words);
    if (is_setting && !result) {
        struct ring *ring = find_ring(args[0], args[1] & REGISTER_BY_INDEX);
        if (ring)
            note_setting(ring, operation, updates);
    }
    for (long done = 0; done < result; done++)
        if (operation == IORING_REGISTER_RING_FDS)
            note_registered(&updates[done]);
        else
            drop_name(updates[done].offset, true);
    return answer(call, result);
}

HG_INLINE word queue_bytes(const struct ring *ring) {
    if (ring->array_at)
        return ring->array_at + ring->entry_count * sizeof(u32);
    return ring->completions_at + ring->completion_count * ring->completion_bytes;
}

HG_INLINE word entries_bytes(const struct ring *ring) {
    return ring->entry_count * ring->entry_bytes;
}

HG_INLINE bool overlaps(word part, word part_bytes, word start, word bytes) {
    return part && (part - start < bytes || start - part < part_bytes);
}

void forget_rings_in(word start, word bytes) {
    for (struct ring *ring = ring_table()->rows; ring < end_of_rows(); ring++)
        if (has_name(ring) && (overlaps(ring->queue, queue_bytes(ring), start, bytes) ||
                               overlaps(ring->entries, entries_bytes(ring), start, bytes)))
            forget_ring(ring);
}

/* Only the first mapping of each part counts: the descriptor may be another file's by now. */
enum outcome map_ring(struct call *call) {
    const word *args = call->words.args;
    const word both_ways = PROT_READ | PROT_WRITE;
    if (args[3] & MAP_FIXED)
        forget_rings_in(args[0], args[1]);
    if (!(args[3] & MAP_SHARED) || args[3] & MAP_ANONYMOUS || (args[2] & both_ways) != both_ways)
        return LET_BY;
    struct ring *ring = find_ring(args[4], false);
    u64 offset = (u64)args[5] * hg_mmap_unit_bytes(HG_IS_COMPAT);
    if (!ring || (offset != IORING_OFF_SQ_RING && offset != IORING_OFF_SQES &&
                  offset != ring->wait_area_offset))
        return LET_BY;
    word *part = &ring->wait_area, bytes = ring->wait_area_bytes;
    if (offset == IORING_OFF_SQ_RING)
        part = &ring->queue, bytes = queue_bytes(ring);
    else if (offset == IORING_OFF_SQES)
        part = &ring->entries, bytes = entries_bytes(ring);
    if (*part || hg_whole_pages(args[1]) < bytes)
        return LET_BY;
    long result = system_call(&call->words);
    if (!has_failed(result))
        *part = result;
    return answer(call, result);
}
