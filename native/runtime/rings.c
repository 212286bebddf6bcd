/* io_uring_enter. The entries are submitted first, so that no patch lasts through a wait. */
#include "ring_patches.h"
#include "waits.h"

enum { DESCRIPTOR, TO_SUBMIT, LEAST_COMPLETIONS, FLAGS };

/*
 * The kernel is given no entry that came too late to be patched. Where we see none at all, the
 * call stays as it is: the descriptor may have become another ring's.
 */
HG_INLINE long submit(struct call *call, struct ring *ring) {
    word *args = call->words.args;
    u32 left = count_pending(ring), submitted = 0;
    if (!left)
        return system_call(&call->words);
    left = (u32)args[TO_SUBMIT] < left ? args[TO_SUBMIT] : left;
    survey_entries(ring);
    for (;;) {
        args[TO_SUBMIT] = patch_entries(call, ring, left);
        long result = system_call(&call->words);
        restore_entries(ring);
        if (has_failed(result))
            return submitted ? (long)submitted : result;
        submitted += result, left -= result;
        if (!left || (word)result != args[TO_SUBMIT])
            return submitted;
    }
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
    word *args = call->words.args;
    if (!(u32)args[TO_SUBMIT] || !current_page()->clock_id || call->site_flags & HG_SITE_IN_PLACE)
        return LET_BY;
    struct ring *ring = ring_to_patch(call);
    if (!ring)
        return LET_BY;
    word asked = args[TO_SUBMIT], flags = args[FLAGS];
    args[FLAGS] &= ~(word)IORING_ENTER_GETEVENTS;
    long result = submit(call, ring);
    release_ring(ring);
    args[TO_SUBMIT] = 0, args[FLAGS] = flags;
    /* The kernel waits only if it took all, and then gives their count however the wait ends. */
    if (flags & IORING_ENTER_GETEVENTS && result == (long)(u32)asked)
        while (block(call) == -HG_WAIT_AGAIN)
            continue;
    args[TO_SUBMIT] = asked;
    return answer(call, result);
}
