#include "ring_patches.h"

#include "../abi/deadlines.h"
#include "file_times.h"
#include "timespecs.h"
#include "waits.h"

#define LINK_FLAGS (IOSQE_IO_LINK | IOSQE_IO_HARDLINK)
#define MISSING_PATH "/.hourglass has found no such file"

HG_INLINE u32 queue_word(const struct ring *ring, u32 at) {
    return __atomic_load_n((const u32 *)(ring->queue + at), __ATOMIC_ACQUIRE);
}

HG_INLINE u32 count_from(const struct ring *ring, u32 head) {
    u32 count = queue_word(ring, ring->tail_at) - head;
    return count < ring->entry_count ? count : ring->entry_count;
}

u32 count_pending(const struct ring *ring) {
    return count_from(ring, queue_word(ring, ring->head_at));
}

/* Null for an index that the kernel will drop. */
HG_INLINE struct io_uring_sqe *entry_at(const struct ring *ring, u32 place) {
    u32 index = place & (ring->entry_count - 1);
    if (ring->array_at)
        index = queue_word(ring, ring->array_at + index * sizeof(u32));
    return index < ring->entry_count ? (void *)(ring->entries + index * ring->entry_bytes) : NULL;
}

HG_INLINE bool needs_patch(const struct ring *ring, const struct io_uring_sqe *entry) {
    if (entry->opcode == IORING_OP_STATX)
        return alters_file_times() && !state.head.is_filtered;
    return (hg_sets_wall_deadline(entry) ||
            (ring->has_wall_timeouts && hg_moves_deadline(entry))) &&
           !(entry->timeout_flags & HG_TIMEOUT_IMMEDIATE);
}

void survey_entries(struct ring *ring) {
    u32 head = queue_word(ring, ring->head_at);
    for (u32 position = 0, count = count_from(ring, head); position < count; position++) {
        const struct io_uring_sqe *entry = entry_at(ring, head + position);
        if (!entry)
            continue;
        if (hg_is_wall_timeout(entry))
            ring->has_wall_timeouts = true;
        if (entry->flags & IOSQE_IO_DRAIN)
            ring->has_drained = true;
        if (needs_patch(ring, entry))
            ring->has_needed_patches = true;
    }
}

/* A ring's array can name one entry twice. */
HG_INLINE bool is_ours(u64 address) {
    return address - (word)&code_start < HG_CATALOGUE_AT;
}

HG_INLINE void redirect(struct ring *ring, __u64 *field, const void *target) {
    struct patch *patch = &ring->patches[ring->patch_count++];
    patch->field = (u64 *)field;
    patch->original = *field;
    *field = (word)target;
}

/* Unlike other calls, io_uring takes any number of nanoseconds. False for what it refuses. */
HG_INLINE bool load_deadline(const struct call *call, u64 address, struct hg_time *deadline) {
    if (address != (word)address || !can_read(call, address, sizeof(*deadline)))
        return false;
    load_timespec(address, false, deadline);
    if (HG_IS_COMPAT)
        deadline->nsec = (u32)deadline->nsec;
    if (deadline->sec < 0 || deadline->nsec < 0)
        return false;
    struct hg_time carried = hg_time_of(deadline->nsec);
    deadline->nsec = carried.nsec;
    if (__builtin_add_overflow(deadline->sec, carried.sec, &deadline->sec))
        deadline->sec = __INT64_MAX__;
    return true;
}

static OUT_OF_LINE bool looks_like_date(const struct hg_time *deadline) {
    if (deadline->sec >= HG_SURELY_A_DATE_SEC)
        return true;
    s64 from_uptime = __builtin_llabs(deadline->sec - hg_time_of(real_ns(HG_MONOTONIC)).sec);
    struct hg_time now = rough_private_now();
    return __builtin_llabs(deadline->sec - now.sec) < from_uptime;
}

static OUT_OF_LINE void translate(struct hg_time *deadline) {
    struct view view;
    s64 ns;
    do
        ns = real_deadline(view = look_at_clock(), HG_REALTIME, deadline);
    while (!is_current(view));
    *deadline = hg_time_of(ns);
}

HG_INLINE void patch_timeout(const struct call *call, struct ring *ring,
                             struct io_uring_sqe *entry) {
    bool is_update = hg_moves_deadline(entry);
    __u64 *field = is_update ? &entry->addr2 : &entry->addr;
    struct hg_time *deadline = &ring->patches[ring->patch_count].deadline;
    if (is_ours(*field) || !load_deadline(call, *field, deadline) ||
        (is_update && !looks_like_date(deadline)))
        return;
    translate(deadline);
    redirect(ring, field, deadline);
}

/* Not one that must wait for another entry, or that is to be made with other credentials. */
HG_INLINE bool can_answer_now(const struct ring *ring, const struct io_uring_sqe *entry) {
    return ring->ready == ring->chain_start && !ring->has_drained && !entry->personality &&
           !(entry->flags & IOSQE_FIXED_FILE) && entry->addr == (word)entry->addr &&
           entry->addr2 == (word)entry->addr2 && !is_ours(entry->addr) && !is_ours(entry->addr2);
}

/*
 * A completion reaches the program without a call, so we fill the answer in first, and give it
 * back to be translated. The kernel's own statx still completes the entry. It writes elsewhere,
 * and must fail if ours did, even though the file appears meanwhile.
 */
static OUT_OF_LINE struct statx *patch_statx(struct ring *ring, struct io_uring_sqe *entry) {
    if (!can_answer_now(ring, entry))
        return NULL;
    struct statx *facts = (struct statx *)(word)entry->addr2;
    long result =
        CALL(__NR_statx, entry->fd, entry->addr, entry->statx_flags, entry->len, (word)facts);
    if (result == -ENOENT)
        redirect(ring, &entry->addr, MISSING_PATH);
    else if (result != -EINTR)
        redirect(ring, &entry->addr2, result ? (const void *)&code_start : &ring_table()->unread);
    return result ? NULL : facts;
}

/* A chain of linked entries ends with its call, so a batch is cut only between two chains. */
struct statx *patch_entries(const struct call *call, struct ring *ring) {
    struct statx *facts = NULL;
    for (; ring->ready < ring->left && !facts; ring->ready++) {
        struct io_uring_sqe *entry = entry_at(ring, ring->head + ring->ready);
        if (!entry)
            continue;
        if (needs_patch(ring, entry) && ring->patch_count < MOST_PATCHES) {
            if (entry->opcode == IORING_OP_STATX)
                facts = patch_statx(ring, entry);
            else
                patch_timeout(call, ring, entry);
        } else if (needs_patch(ring, entry) && ring->chain_start) {
            ring->ready = ring->chain_start;
            break;
        }
        if (!(entry->flags & LINK_FLAGS))
            ring->chain_start = ring->ready + 1;
    }
    return facts;
}

void begin_batch(struct ring *ring) {
    ring->head = queue_word(ring, ring->head_at);
    ring->ready = ring->chain_start = 0;
}

/* Another thread may have filled an entry anew, once the kernel had taken it. */
void restore_entries(struct ring *ring) {
    while (ring->patch_count) {
        const struct patch *patch = &ring->patches[--ring->patch_count];
        u64 now = NOW(*patch->field);
        if (is_ours(now))
            __sync_bool_compare_and_swap(patch->field, now, patch->original);
    }
}
