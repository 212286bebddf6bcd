#include "ring_patches.h"

#include "file_times.h"
#include "ring_times.h"
#include "steady.h"
#include "timespecs.h"

#define TIMEOUT_MULTISHOT (1u << 6)
#define LINK_FLAGS (IOSQE_IO_LINK | IOSQE_IO_HARDLINK)
#define MISSING_PATH "/.hourglass has found no such file"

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
    return (has_track() ? hg_carries_time(entry)
                        : hg_sets_wall_deadline(entry) ||
                              (ring->has_wall_timeouts && hg_updates_timeout(entry))) &&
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
        else if (hg_is_timeout(entry))
            state.rings.uncounted[HG_RING_STEADY] = true;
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
    patch->position = ring->ready;
    *field = (word)target;
}

/* Unlike other calls, io_uring takes any number of nanoseconds. False for what it refuses. */
static OUT_OF_LINE bool load_entry_time(const struct call *call, u64 address,
                                        struct hg_time *time) {
    if (is_ours(address) || address != (word)address || !can_read(call, address, sizeof(*time)))
        return false;
    load_timespec(address, false, time);
    return carry_nanoseconds(time);
}

HG_INLINE __u64 *time_field(struct io_uring_sqe *entry) {
    return hg_updates_timeout(entry) ? &entry->addr2 : &entry->addr;
}

/* Whether it starts as soon as it is submitted. A link timeout starts with the entry before it. */
HG_INLINE bool starts_at_once(const struct ring *ring, const struct io_uring_sqe *entry) {
    return ring->ready - ring->chain_start == (entry->opcode == IORING_OP_LINK_TIMEOUT) &&
           !ring->has_drained;
}

/* Its cancellation must do to the rest of its chain what its expiry would. */
static OUT_OF_LINE void describe_timeout(const struct ring *ring, const struct io_uring_sqe *entry,
                                         struct ring_timeout *timeout) {
    bool is_link = entry->opcode == IORING_OP_LINK_TIMEOUT, is_update = hg_updates_timeout(entry);
    const struct io_uring_sqe *target =
        is_link && ring->ready ? entry_at(ring, ring->head + ring->ready - 1) : NULL;
    bool fails_not = entry->timeout_flags & IORING_TIMEOUT_ETIME_SUCCESS;
    bool is_fixed = !starts_at_once(ring, entry) || entry->timeout_flags & TIMEOUT_MULTISHOT ||
                    (is_link && (!target || target->flags & IOSQE_CQE_SKIP_SUCCESS)) ||
                    (fails_not && entry->flags & (LINK_FLAGS | IOSQE_CQE_SKIP_SUCCESS)) ||
                    state.head.is_filtered;
    timeout->user_data = is_update ? entry->addr : entry->user_data;
    timeout->target = target ? target->user_data : 0;
    timeout->target_opcode = target ? target->opcode : 0;
    timeout->kind = is_update  ? TIMEOUT_UPDATE
                    : is_fixed ? FIXED_TIMEOUT
                    : is_link  ? LINK_TIMEOUT
                               : PLAIN_TIMEOUT;
    timeout->stage = IN_PROGRESS;
    timeout->is_quiet = entry->flags & IOSQE_CQE_SKIP_SUCCESS;
    timeout->is_counted = entry->opcode == IORING_OP_TIMEOUT && entry->off;
}

/* The patch holds the program's own time, until translate_timeouts. */
HG_INLINE void patch_timeout(const struct call *call, struct ring *ring,
                             struct io_uring_sqe *entry) {
    struct patch *patch = &ring->patches[ring->patch_count];
    if (!load_entry_time(call, *time_field(entry), &patch->time))
        return;
    describe_timeout(ring, entry, &patch->timeout);
    patch->timeout_flags = entry->timeout_flags;
    redirect(ring, time_field(entry), &patch->time);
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
    ring->patches[ring->patch_count].timeout.kind = NO_TIMEOUT;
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
