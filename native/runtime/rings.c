/* io_uring_enter. The entries are submitted first, so that no patch lasts through a wait. */
#include "blocking.h"
#include "file_times.h"
#include "ring_patches.h"

enum { DESCRIPTOR, TO_SUBMIT, LEAST_COMPLETIONS, FLAGS };

static OUT_OF_LINE long submit_without_waiting(struct call *call, u32 count) {
    word *args = call->words.args, asked = args[TO_SUBMIT], flags = args[FLAGS];
    args[TO_SUBMIT] = count, args[FLAGS] &= ~(word)IORING_ENTER_GETEVENTS;
    long result = system_call(&call->words);
    args[TO_SUBMIT] = asked, args[FLAGS] = flags;
    return result;
}

/*
 * The kernel is given no entry that came too late to be patched. Where we see none at all, the
 * count stays as it is: the descriptor may have become another ring's.
 */
HG_INLINE long submit(struct call *call, struct ring *ring) {
    u32 pending = count_pending(ring), asked = call->words.args[TO_SUBMIT];
    if (!pending)
        return submit_without_waiting(call, asked);
    ring->left = asked < pending ? asked : pending;
    ring->submitted = 0;
    survey_entries(ring);
    for (;;) {
        begin_batch(ring);
        for (struct statx *facts; (facts = patch_entries(call, ring));)
            read_statx_times(facts);
        long result = submit_without_waiting(call, ring->ready);
        if (has_failed(result))
            return ring->submitted ? (long)ring->submitted : result;
        ring->submitted += result, ring->left -= result;
        if (!ring->left || (word)result != ring->ready)
            return ring->submitted;
        restore_entries(ring);
    }
}

/* The kernel waits only if it took all, and then gives their count however the wait ends. */
static OUT_OF_LINE enum outcome finish(struct call *call, struct ring *ring, long result) {
    word *args = call->words.args, asked = args[TO_SUBMIT];
    restore_entries(ring);
    release_ring(ring);
    args[TO_SUBMIT] = 0;
    if (args[FLAGS] & IORING_ENTER_GETEVENTS && result > 0 && (word)result == (u32)asked)
        block_until_done(call);
    args[TO_SUBMIT] = asked;
    return answer(call, result);
}

/* Once a ring has needed a patch it is always held, or one thread could submit another's entry. */
HG_INLINE struct ring *ring_to_patch(const struct call *call) {
    const word *args = call->words.args;
    struct ring *ring = find_ring(args[DESCRIPTOR], args[FLAGS] & IORING_ENTER_REGISTERED_RING);
    if (!ring || !is_mapped(ring))
        return NULL;
    if (!ring->has_needed_patches)
        survey_entries(ring);
    if (!ring->has_needed_patches || !hold_ring(ring))
        return NULL;
    if (is_mapped(ring))
        return ring;
    release_ring(ring);
    return NULL;
}

HOOK(ring_enter) {
    if (!(u32)call->words.args[TO_SUBMIT] || !knows_rings() || !is_on_private_clock() ||
        call->site_flags & HG_SITE_IN_PLACE)
        return LET_BY;
    struct ring *ring = ring_to_patch(call);
    return ring ? finish(call, ring, submit(call, ring)) : LET_BY;
}
