/* io_getevents and io_pgetevents. An interruption makes them give the events that they have so far.
 */
#include <linux/aio_abi.h>

#include "waits_on_track.h"

enum { CONTEXT, LEAST, MOST, EVENTS, TIMEOUT };

HG_INLINE void pass_events(word *args, long count) {
    args[LEAST] -= count, args[MOST] -= count, args[EVENTS] += count * sizeof(struct io_event);
}

/* Otherwise it was a signal that cut the call short. */
HG_INLINE bool was_cut_short_by_us(const struct hg_wait *wait) {
    return wait->mark != change_mark() || real_ns(HG_MONOTONIC) >= wait->due_ns;
}

static OUT_OF_LINE enum outcome gather_events(struct call *call, bool is_older) {
    word *args = call->words.args, address = args[TIMEOUT];
    struct hg_wait wait;
    struct hg_time copy;
    long result, count = 0;
    if (!load_timespec(address, is_older, &wait.deadline) || !begin_wait(call, &wait))
        return LET_BY;
    args[TIMEOUT] = (word)&copy;
    do {
        store_ns((word)&copy, is_older, time_to_sleep(&wait));
        result = block_for(call, &wait);
        if (result > 0)
            count += result, pass_events(args, result);
    } while (result == -HG_WAIT_AGAIN || (result >= 0 && (long)args[LEAST] > 0 &&
                                          was_cut_short_by_us(&wait) && time_to_sleep(&wait)));
    pass_events(args, -count);
    args[TIMEOUT] = address;
    return answer(call, count ?: result);
}

HOOK(get_events) {
    const word *args = call->words.args;
    if (!has_track() || (long)args[LEAST] <= 0)
        return LET_BY;
    if (call->site_flags & HG_SITE_IN_PLACE)
        return wait_for_timeout(call, (struct timeout){TIMEOUT, .is_older = is_older});
    return args[TIMEOUT] && can_read(call, args[TIMEOUT], timespec_bytes(is_older))
               ? gather_events(call, is_older)
               : LET_BY;
}
