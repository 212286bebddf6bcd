/* io_uring_enter. The entries are submitted first, so that no patch lasts through a wait. */
#include "blocking.h"
#include "file_times.h"
#include "ring_patches.h"
#include "ring_timeouts.h"
#include "ring_times.h"
#include "ring_waits.h"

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
        review_timeouts(ring);
        begin_batch(ring);
        for (struct statx *facts; (facts = patch_entries(call, ring));)
            read_statx_times(facts);
        translate_timeouts(call, ring);
        long result = submit_without_waiting(call, ring->ready);
        if (has_failed(result))
            return ring->submitted ? (long)ring->submitted : result;
        list_submitted(ring, result);
        ring->submitted += result, ring->left -= result;
        if (!ring->left || (word)result != ring->ready)
            return ring->submitted;
        restore_entries(ring);
    }
}

/* The kernel waits only if it took all, and then gives their count however the wait ends. */
HG_INLINE bool goes_on_to_wait(const struct call *call, long result) {
    const word *args = call->words.args;
    return args[FLAGS] & IORING_ENTER_GETEVENTS && result > 0 &&
           (word)result == (u32)args[TO_SUBMIT];
}

HG_INLINE enum outcome finish(struct call *call, struct ring *ring, long result) {
    return goes_on_to_wait(call, result) ? wait_on_ring(call, ring) : answer(call, result);
}

static OUT_OF_LINE enum outcome submit_patched(struct call *call, struct ring *ring) {
    long result = submit(call, ring);
    restore_entries(ring);
    if (!goes_on_to_wait(call, result))
        publish_exposure(ring);
    release_ring(ring);
    report_slips();
    return finish(call, ring, result);
}

/* Once a ring has needed a patch it is always held, or one thread could submit another's entry. */
HG_INLINE bool hold_to_patch(struct ring *ring) {
    if (!is_mapped(ring))
        return false;
    if (!ring->has_needed_patches)
        survey_entries(ring);
    return ring->has_needed_patches && hold_mapped_ring(ring);
}

HOOK(ring_enter) {
    const word *args = call->words.args;
    if (!(has_track() || knows_rings()) || call->site_flags & HG_SITE_IN_PLACE)
        return LET_BY;
    struct ring *ring =
        knows_rings() ? find_ring(args[DESCRIPTOR], args[FLAGS] & IORING_ENTER_REGISTERED_RING)
                      : NULL;
    if (ring && args[FLAGS] & IORING_ENTER_GETEVENTS && (u32)args[LEAST_COMPLETIONS])
        ring->is_waited_on = true;
    if (ring && (u32)args[TO_SUBMIT] &&
        (is_on_private_clock() || has_track() || ring->timeout_count) && hold_to_patch(ring))
        return submit_patched(call, ring);
    if (!needs_timing(call, ring))
        return LET_BY;
    if (!(u32)args[TO_SUBMIT])
        return wait_on_ring(call, ring);
    return finish(call, ring, submit_without_waiting(call, args[TO_SUBMIT]));
}
