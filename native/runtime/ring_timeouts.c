#include "ring_timeouts.h"

#include "ask.h"
#include "ring_clocks.h"
#include "send_ask.h"

/* Two conversions of one date to the monotonic clock differ by less. */
#define JITTER_NS 20000
HG_INLINE enum hg_ring_clock ring_clock_of(const struct ring_timeout *timeout) {
    return timeout->clock == HG_REALTIME ? HG_RING_WALL : HG_RING_STEADY;
}

void report_slips(void) {
    if (!NOW(state.rings.has_slipped) || !is_safe_to_ask())
        return;
    state.rings.has_slipped = false;
    send_ask(&(struct hg_ask){.kind = HG_ASK_RING_FAULT});
}

OUT_OF_LINE void publish_exposure(struct ring *ring) {
    u32 exposure = 0;
    EACH_TIMEOUT(timeout, ring) {
        if (timeout->kind == FIXED_TIMEOUT || !ring->attendants)
            exposure |= 1 << ring_clock_of(timeout);
    }
    for (u32 clock = 0; clock < HG_RING_CLOCKS; clock++)
        if ((exposure ^ ring->exposure) >> clock & 1)
            __atomic_add_fetch(&state.rings.exposed[clock], exposure >> clock & 1 ? 1 : -1,
                               __ATOMIC_RELAXED);
    ring->exposure = exposure;
    if (ring->timeouts && !ring->timeout_count) {
        u32 list = (ring->timeouts - ring_table()->lists[0]) / LISTED_TIMEOUTS;
        __atomic_and_fetch(&ring_table()->taken_lists, ~(1u << list), __ATOMIC_RELEASE);
        ring->timeouts = NULL;
    }
}

void drop_timeouts(struct ring *ring) {
    ring->timeout_count = 0;
    publish_exposure(ring);
}

void count_as_lost(const struct ring *ring) {
    EACH_TIMEOUT(timeout, ring) {
        state.rings.uncounted[ring_clock_of(timeout)] = true;
    }
}

/* Of several with the same user data, the one that will end first. */
HG_INLINE struct ring_timeout *find_first(const struct ring *ring, u64 user_data, bool with_links) {
    struct ring_timeout *found = NULL;
    EACH_TIMEOUT(timeout, ring) {
        if (timeout->user_data != user_data || timeout->stage == HELD_BACK)
            continue;
        if (timeout->stage == CANCELLED)
            return timeout;
        if ((with_links || timeout->kind != LINK_TIMEOUT) &&
            (!found || timeout->kernel_ns < found->kernel_ns))
            found = timeout;
    }
    return found;
}

struct ring_timeout *find_timeout_in(const struct ring *ring, u64 user_data) {
    return find_first(ring, user_data, true);
}

HG_INLINE bool has_room(struct ring *ring) {
    for (u32 list = 0; !ring->timeouts && list < TIMEOUT_LISTS; list++)
        if (!(__sync_fetch_and_or(&ring_table()->taken_lists, 1u << list) >> list & 1))
            ring->timeouts = ring_table()->lists[list];
    return ring->timeouts && ring->timeout_count < LISTED_TIMEOUTS;
}

/* A cancellation could not tell two with the same user data apart. */
HG_INLINE void add_timeout(struct ring *ring, const struct ring_timeout *timeout) {
    if (!ring->completion_bytes || !has_room(ring)) {
        state.rings.uncounted[ring_clock_of(timeout)] = true;
        return;
    }
    struct ring_timeout *namesake =
        timeout->kind == LINK_TIMEOUT ? NULL : find_first(ring, timeout->user_data, false);
    ring->timeouts[ring->timeout_count++] = *timeout;
    if (namesake && namesake->stage == IN_PROGRESS)
        namesake->kind = ring->timeouts[ring->timeout_count - 1].kind = FIXED_TIMEOUT;
}

HG_INLINE void update_timeout(struct ring *ring, const struct ring_timeout *update) {
    struct ring_timeout *timeout = find_timeout_in(ring, update->user_data);
    if (timeout && update->clock == NO_PRIVATE_CLOCK) {
        unlist(ring, timeout);
    } else if (timeout) {
        timeout->deadline = update->deadline, timeout->clock = update->clock;
        timeout->due_ns = update->due_ns, timeout->kernel_ns = update->kernel_ns;
    }
}

void list_submitted(struct ring *ring, u32 count) {
    for (const struct patch *patch = ring->patches; patch < ring->patches + ring->patch_count;
         patch++) {
        const struct ring_timeout *timeout = &patch->timeout;
        if (patch->position >= count || timeout->kind == NO_TIMEOUT)
            continue;
        if (timeout->kind == TIMEOUT_UPDATE)
            update_timeout(ring, timeout);
        else if (timeout->clock != NO_PRIVATE_CLOCK)
            add_timeout(ring, timeout);
    }
}

static OUT_OF_LINE void follow_change(struct ring *ring, struct ring_timeout *timeout, s64 due_ns) {
    s64 former_ns = timeout->due_ns;
    timeout->due_ns = due_ns;
    if (__builtin_llabs(timeout->due_ns - former_ns) < JITTER_NS ||
        (timeout->clock == HG_REALTIME && current_page()->keeps_deadlines &&
         timeout->due_ns > former_ns))
        timeout->due_ns = former_ns;
    if (timeout->kind == FIXED_TIMEOUT &&
        (timeout->clock == HG_REALTIME ? timeout->due_ns != former_ns
                                       : ring->track_mark != track_mark()))
        note_slip();
}

/* Other requests may have the same user data. */
HG_INLINE bool could_be_of(const struct ring_timeout *timeout,
                           const struct io_uring_cqe *completion) {
    s32 result = completion->res;
    return result == -ETIME || result == -ECANCELED || result == -EALREADY || result == -ENOENT ||
           result == -EINVAL || (!result && timeout->is_counted);
}

/* True if it is over. */
HG_INLINE bool take_completion(struct ring *ring, struct ring_timeout *timeout,
                               struct io_uring_cqe *completion, s64 now_ns) {
    bool is_unread = (s32)(ring->seen_tail - queue_word(ring, ring->completion_head_at)) >= 0;
    bool is_early = timeout->due_ns > timeout->kernel_ns && timeout->due_ns > now_ns;
    if (timeout->stage == CANCELLED && completion->res == -ECANCELED) {
        if (is_unread)
            completion->res = -ETIME;
        else
            note_slip();
    } else if (completion->res == -ETIME && timeout->kind != FIXED_TIMEOUT) {
        if (is_early && is_unread && timeout->kind == PLAIN_TIMEOUT && ring->attendants) {
            timeout->stage = HELD_BACK;
            return false;
        }
        if (is_early || would_be_late(timeout))
            note_slip();
    }
    ring->ended += timeout->kind != LINK_TIMEOUT;
    return !(completion->flags & IORING_CQE_F_MORE);
}

/* A link timeout is known by its request, since many programs give them all the same user data. */
static OUT_OF_LINE void unlist_link_of(struct ring *ring, const struct io_uring_cqe *completion) {
    EACH_TIMEOUT(timeout, ring) {
        bool ends_with_it = timeout->kind == LINK_TIMEOUT
                                ? timeout->stage == IN_PROGRESS || timeout->is_quiet
                                : timeout->is_quiet && timeout->target_opcode;
        if (!ends_with_it || timeout->target != completion->user_data ||
            completion->flags & IORING_CQE_F_MORE)
            continue;
        bool has_expired = completion->res == -ECANCELED && timeout->stage == IN_PROGRESS &&
                           ring->now_ns >= timeout->kernel_ns;
        if (has_expired && (timeout->due_ns > ring->now_ns || would_be_late(timeout)))
            note_slip();
        return unlist(ring, timeout);
    }
}

/* A completion stays in the queue after the program has read it, until the queue has come round. */
static OUT_OF_LINE void read_completions(struct ring *ring, s64 now_ns) {
    u32 tail = queue_word(ring, ring->completion_tail_at);
    if (tail - ring->seen_tail > ring->completion_count)
        count_as_lost(ring), ring->timeout_count = 0;
    for (; ring->timeout_count && ring->seen_tail != tail; ring->seen_tail++) {
        u32 index = ring->seen_tail & (ring->completion_count - 1);
        struct io_uring_cqe *completion =
            (void *)(ring->queue + ring->completions_at + index * ring->completion_bytes);
        unlist_link_of(ring, completion);
        struct ring_timeout *timeout = find_first(ring, completion->user_data, false);
        if (timeout && could_be_of(timeout, completion) &&
            take_completion(ring, timeout, completion, now_ns))
            unlist(ring, timeout);
    }
    ring->seen_tail = tail;
}

/* Those that were held back until now, and quiet ones that the kernel has ended. */
static OUT_OF_LINE void unlist_past(struct ring *ring, s64 now_ns) {
    for (u32 index = ring->timeout_count; index--;) {
        struct ring_timeout *timeout = &ring->timeouts[index];
        bool is_released = timeout->stage == HELD_BACK && timeout->due_ns <= now_ns;
        ring->ended += is_released;
        if (is_released || (timeout->is_quiet && timeout->kind != LINK_TIMEOUT &&
                            timeout->stage != HELD_BACK && timeout->kernel_ns < now_ns))
            unlist(ring, timeout);
    }
    publish_exposure(ring);
}

static OUT_OF_LINE void follow_changes(struct ring *ring) {
    for (u32 index = 0; index < ring->timeout_count; index++)
        follow_change(ring, &ring->timeouts[index], due_time(ring, &ring->timeouts[index]));
    ring->track_mark = track_mark();
}

static OUT_OF_LINE bool has_new_mark(struct ring *ring) {
    u32 former = ring->mark;
    ring->mark = change_mark();
    return ring->mark != former;
}

void review_timeouts(struct ring *ring) {
    while (has_new_mark(ring)) {
        read_real_clocks(ring);
        follow_changes(ring);
    }
    if (ring->timeout_count)
        read_real_clocks(ring);
    read_completions(ring, ring->now_ns);
    unlist_past(ring, ring->now_ns);
}

/* When one goes, the program is about to see what was held back. */
void attend(struct ring *ring, int change) {
    ring->attendants += change;
    for (u32 index = ring->timeout_count; change < 0 && index--;)
        if (ring->timeouts[index].stage == HELD_BACK)
            unlist(ring, &ring->timeouts[index]), note_slip();
    publish_exposure(ring);
}
