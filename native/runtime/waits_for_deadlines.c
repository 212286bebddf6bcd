/* The calls that take a deadline, and the sleeps and the futex, which may take a length. */
#include "../abi/deadlines.h"
#include "waits_on_track.h"

#define SHORTEST_RECHECK_NS 1000000
#define MISALIGNED 1
#define OWN_CPU_CLOCK -2

/* A filter may judge a clock's id or a descriptor, so there only a futex's address is spoilt. */
HG_INLINE bool is_readable(struct call *call, u32 name, word address, bool is_older) {
    if (is_surely_readable(call, address, timespec_bytes(is_older)))
        return true;
    if (name == HG_CALL_futex || name == HG_CALL_futex_wait)
        return kernel_can_read(call, MISALIGNED);
    if (name == HG_CALL_futex_waitv)
        return kernel_can_read(call, (word)&state.zeros);
    if (state.head.is_filtered)
        return address >= HG_PAGE_BYTES;
    return kernel_can_read(call, name == HG_CALL_clock_nanosleep ? OWN_CPU_CLOCK : -1);
}

/* With no way back to us, the copy has to stay where signals leave it alone. */
HG_INLINE enum outcome wait_in_place(struct call *call, struct hg_place place,
                                     const struct hg_time *deadline) {
#if !HG_IS_COMPAT
    call->words.args[place.argument] = (word)call->red_zone;
    store_ns((word)call->red_zone, false, real_deadline(look_at_clock(), place.clock, deadline));
#endif
    (void)call, (void)place, (void)deadline;
    return LET_BY;
}

/* On a paused warp a wait has no end, but it has this much left. Otherwise 0. */
static OUT_OF_LINE s64 length_if_paused(const struct hg_wait *wait) {
    struct view view = look_at_clock();
    struct hg_line line = *line_of(view);
    if (wait->due_ns < HG_LATEST_NS || !hg_is_frozen(&line))
        return 0;
    line.flags &= ~HG_LINE_WARPED;
    return hg_reach(&line, 0, wait->deadline.sec - hg_lead_sec(view.page, wait->clock),
                    wait->deadline.nsec);
}

static OUT_OF_LINE enum outcome wait_on_wall_clock(struct call *call, struct hg_place place,
                                                   bool is_older, int timed_out) {
    struct hg_wait wait = {.clock = place.clock};
    struct hg_time copy;
    word address = call->words.args[place.argument];
    if (!load_timespec(address, is_older, &wait.deadline))
        return LET_BY;
    if (call->site_flags & HG_SITE_IN_PLACE)
        return wait_in_place(call, place, &wait.deadline);
    call->words.args[place.argument] = (word)&copy;
    for (s64 until_ns, paused_ns = 0;;) {
        if (!wait.due_ns || wait.mark != change_mark()) {
            wait.mark = change_mark();
            until_ns = real_deadline(look_at_clock(), wait.clock, &wait.deadline);
            bool keeps = wait.due_ns && current_page()->keeps_deadlines;
            if (keeps && paused_ns && paused_ns < HG_LATEST_NS / 2)
                wait.due_ns = real_ns(wait.clock) + paused_ns;
            if (!keeps || until_ns < wait.due_ns)
                wait.due_ns = until_ns;
            paused_ns = length_if_paused(&wait);
        }
        until_ns = state.head.is_sliced ? real_ns(wait.clock) + SLICE_NS : wait.due_ns;
        store_ns((word)&copy, is_older, until_ns < wait.due_ns ? until_ns : wait.due_ns);
        long result = block_for(call, &wait);
        if (result == timed_out ? until_ns >= wait.due_ns && wait.mark == change_mark()
                                : result != -HG_WAIT_AGAIN) {
            call->words.args[place.argument] = address;
            return answer(call, result);
        }
    }
}

HOOK(wait) {
    const word *args = call->words.args;
    struct hg_place place = hg_place_of(name, args);
    int timed_out = name == HG_CALL_clock_nanosleep ? 0 : -ETIMEDOUT;
    bool is_steady = has_track() && hg_is_steady_clock(place.clock) && hg_is_timed(name, args);
    if (name == HG_CALL_clock_nanosleep && !args[place.argument])
        return LET_BY;
    if (!(is_steady || hg_is_wall_clock(place.clock)) ||
        !is_readable(call, name, args[place.argument], is_older))
        return LET_BY;
    if (!is_steady)
        return wait_on_wall_clock(call, place, is_older, timed_out);
    return wait_on_track(call, (struct timeout){.argument = place.argument,
                                                .is_older = is_older,
                                                .is_deadline = true,
                                                .clock = place.clock,
                                                .timed_out = timed_out});
}

HOOK(sleep) {
    const word *args = call->words.args;
    bool has_clock = name == HG_CALL_clock_nanosleep;
    if (has_clock && args[1] & HG_ABSOLUTE_TIME)
        return hook_wait(call, name, is_older);
    if (has_clock && !hg_can_sleep_on(args[0]))
        return LET_BY;
    return wait_for_timeout(
        call, (struct timeout){has_clock ? 2 : 0, .is_older = is_older, .has_remainder = true});
}

/*
 * musl has turned a deadline, on a clock that we do not know, into a length. Woken for nothing, it
 * looks at that clock again. So it is woken whenever the length may be wrong.
 */
static OUT_OF_LINE enum outcome wait_for_length(struct call *call, bool is_older) {
    struct hg_wait wait = {.deadline = {HG_NEVER_SEC, 0}, .mark = change_mark()};
    struct hg_time length;
    word address = call->words.args[3];
    if (!load_timespec(address, is_older, &length))
        return LET_BY;
    struct view view = look_at_clock();
    bool is_doubtful = hg_has_own_rate(line_of(view));
    s64 asked_ns = hg_ns_of(length.sec, length.nsec);
    s64 ns = real_span(view, &length);
    ns = ns < SHORTEST_RECHECK_NS ? SHORTEST_RECHECK_NS : ns;
    ns = state.head.is_sliced && ns > SLICE_NS ? SLICE_NS : ns;
    store_ns((word)&length, is_older, ns < asked_ns ? ns : asked_ns);
    call->words.args[3] = (word)&length;
    long result = block_for(call, &wait);
    call->words.args[3] = address;
    is_doubtful = is_doubtful || ns < asked_ns || wait.mark != change_mark();
    return answer(call,
                  result == -HG_WAIT_AGAIN || (result == -ETIMEDOUT && is_doubtful) ? 0 : result);
}

/* At a speed of the wall clock's own, a track runs at the normal pace. */
HG_INLINE bool wall_clock_keeps_to_track(void) {
    const struct hg_line *line = line_of(look_at_clock());
    return has_track() && (line->flags & HG_LINE_WARPED || !hg_has_own_rate(line));
}

HOOK(futex) {
    if (!hg_is_length_wait(name, call->words.args))
        return hook_wait(call, name, is_older);
    bool rechecks = call->site_flags & HG_SITE_RECHECKS;
    if (!(rechecks || has_track()) || !is_readable(call, name, call->words.args[3], is_older))
        return LET_BY;
    if (rechecks && !wall_clock_keeps_to_track())
        return wait_for_length(call, is_older);
    return wait_on_track(call, (struct timeout){.argument = 3,
                                                .is_older = is_older,
                                                .wakes_on_change = rechecks,
                                                .timed_out = -ETIMEDOUT});
}
