#include "ring_duties.h"

#include "reads.h"

/* These are newer than the oldest headers that we build with. */
#define CANCEL_BY_USER_DATA (1u << 4)
#define CANCEL_BY_OPCODE (1u << 5)

/* io_uring_sync_cancel_reg */
struct cancellation {
    u64 user_data;
    s32 descriptor;
    u32 flags;
    struct hg_time patience;
    u8 opcode, spare[31];
};

static OUT_OF_LINE long cancel(const struct call *call, struct ring *ring, u64 user_data,
                               u8 opcode) {
    const word *args = call->words.args;
    struct cancellation *request = (void *)ring->scratch;
    *request = (struct cancellation){user_data, -1, CANCEL_BY_USER_DATA | CANCEL_BY_OPCODE,
                                     .opcode = opcode};
    u32 by_index = args[FLAGS] & IORING_ENTER_REGISTERED_RING ? REGISTER_BY_INDEX : 0;
    return CALL(__NR_io_uring_register, args[DESCRIPTOR], IORING_REGISTER_SYNC_CANCEL | by_index,
                (word)request, 1);
}

/* No request has our address for its user data. */
bool can_end_timeouts(const struct call *call, struct ring *ring) {
    return !state.head.is_filtered && ring->completion_bytes &&
           ring->timeout_count + MOST_PATCHES <= LISTED_TIMEOUTS &&
           cancel(call, ring, (word)ring, IORING_OP_TIMEOUT) == -ENOENT;
}

HG_INLINE bool needs_ending(const struct ring_timeout *timeout) {
    return timeout->stage == IN_PROGRESS && timeout->kind != FIXED_TIMEOUT &&
           would_be_late(timeout);
}

/* A skip leaves many that were due at the same real time, and they end in their own order. */
HG_INLINE bool comes_before(const struct ring_timeout *one, const struct ring_timeout *other) {
    if (one->clock != other->clock)
        return one->due_ns < other->due_ns;
    return one->deadline.sec != other->deadline.sec ? one->deadline.sec < other->deadline.sec
                                                    : one->deadline.nsec < other->deadline.nsec;
}

static OUT_OF_LINE struct ring_timeout *first_due(const struct ring *ring, s64 now_ns) {
    struct ring_timeout *first = NULL;
    EACH_TIMEOUT(timeout, ring) {
        if (needs_ending(timeout) && timeout->due_ns <= now_ns &&
            (!first || comes_before(timeout, first)))
            first = timeout;
    }
    return first;
}

/* A link timeout cancels its request by the user data, and so do we. */
bool end_due_timeouts(const struct call *call, struct ring *ring) {
    bool has_ended = false;
    for (struct ring_timeout *timeout; (timeout = first_due(ring, real_ns(HG_MONOTONIC)));) {
        long result = state.head.is_filtered ? -EPERM
                      : timeout->kind == LINK_TIMEOUT
                          ? cancel(call, ring, timeout->target, timeout->target_opcode)
                          : cancel(call, ring, timeout->user_data, IORING_OP_TIMEOUT);
        if (result >= 0 || result == -ETIME || result == -EALREADY) {
            timeout->stage = CANCELLED, has_ended = true;
        } else if (result == -ENOENT && timeout->kind == PLAIN_TIMEOUT) {
            unlist(ring, timeout);
        } else {
            timeout->kind = FIXED_TIMEOUT;
            note_slip();
        }
    }
    return has_ended;
}

u32 find_duty(const struct ring *ring, s64 *wake_ns, struct hg_wait *note) {
    u32 held_count = 0;
    EACH_TIMEOUT(timeout, ring) {
        held_count += timeout->stage == HELD_BACK;
        if (timeout->kind == FIXED_TIMEOUT || timeout->stage == CANCELLED)
            continue;
        if ((timeout->stage == HELD_BACK || needs_ending(timeout)) && timeout->due_ns < *wake_ns)
            *wake_ns = timeout->due_ns;
        if (timeout->due_ns < note->due_ns || note->deadline.sec >= HG_NEVER_SEC)
            *note =
                (struct hg_wait){timeout->deadline, timeout->clock, note->mark, timeout->due_ns};
    }
    if (note->clock == HG_REALTIME && note->due_ns < HG_LATEST_NS)
        note->due_ns += ring->wall_ns - ring->now_ns;
    return held_count;
}
