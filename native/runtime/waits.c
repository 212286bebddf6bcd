#include "waits.h"

#include "../abi/deadlines.h"
#include "reads.h"
#include "timespecs.h"

#define SLICE_NS 250000000
#define SHORTEST_RECHECK_NS 1000000
#define MISALIGNED 1
#define OWN_CPU_CLOCK -2

OUT_OF_LINE s64 reach_deadline(struct view view, u32 clock, const struct hg_time *deadline,
                               s64 now_ns) {
    return hg_real_deadline(view.page, view.version, clock, deadline, now_ns);
}

OUT_OF_LINE s64 real_span(struct view view, const struct hg_time *span) {
    return hg_real_span(line_of(view), span);
}

/* A C library that cancels by where a thread is must find it at its own call instruction. */
long block(const struct call *call) {
    if (call->site_flags & HG_SITE_RETURNS)
        return wait_at(call, call->resume - HG_CALL_INSTRUCTION_BYTES);
    return wait_at(call, state.head.vdso_bytes ? state.head.waiting_place : 0);
}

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

/* Tells the gate that a running thread of this process could be about to wait. */
HG_INLINE void note_waiting(void) {
    if (UNLIKELY(!state.has_waited))
        __atomic_store_n(&state.has_waited, true, __ATOMIC_SEQ_CST);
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

HOOK(wait) {
    struct hg_place place = hg_place_of(name, call->words.args);
    struct hg_time deadline, copy;
    word address = call->words.args[place.argument];
    if (!hg_is_wall_clock(place.clock) || !is_readable(call, name, address, is_older) ||
        !load_timespec(address, is_older, &deadline))
        return LET_BY;
    if (call->site_flags & HG_SITE_IN_PLACE)
        return wait_in_place(call, place, &deadline);
    note_waiting();
    call->words.args[place.argument] = (word)&copy;
    struct view view = {0};
    for (s64 due_ns = HG_LATEST_NS, until_ns;;) {
        if (!is_current(view)) {
            bool is_first = !view.page;
            view = look_at_clock();
            until_ns = real_deadline(view, place.clock, &deadline);
            if (is_first || !view.page->keeps_deadlines || until_ns < due_ns)
                due_ns = until_ns;
        }
        until_ns = state.head.is_sliced ? real_ns(place.clock) + SLICE_NS : due_ns;
        store_ns((word)&copy, is_older, until_ns < due_ns ? until_ns : due_ns);
        if (!is_current(view))
            continue;
        long result = block(call);
        bool timed_out = result == (name == HG_CALL_clock_nanosleep ? 0 : -ETIMEDOUT);
        if (timed_out ? until_ns >= due_ns && is_current(view) : result != -HG_WAIT_AGAIN) {
            call->words.args[place.argument] = address;
            return answer(call, result);
        }
    }
}

/*
 * musl has turned a deadline, on a clock that we do not know, into a length. Woken for nothing, it
 * looks at that clock again. So it is woken whenever the length may be wrong.
 */
static OUT_OF_LINE enum outcome wait_for_length(struct call *call, bool is_older) {
    struct hg_time length;
    word address = call->words.args[3];
    if (!is_readable(call, HG_CALL_futex, address, is_older) ||
        !load_timespec(address, is_older, &length))
        return LET_BY;
    note_waiting();
    struct view view = look_at_clock();
    bool is_doubtful = hg_has_own_rate(line_of(view));
    s64 asked_ns = hg_ns_of(length.sec, length.nsec);
    s64 ns = real_span(view, &length);
    ns = ns < SHORTEST_RECHECK_NS ? SHORTEST_RECHECK_NS : ns;
    ns = state.head.is_sliced && ns > SLICE_NS ? SLICE_NS : ns;
    store_ns((word)&length, is_older, ns < asked_ns ? ns : asked_ns);
    call->words.args[3] = (word)&length;
    long result = is_current(view) ? block(call) : -HG_WAIT_AGAIN;
    call->words.args[3] = address;
    is_doubtful = is_doubtful || ns < asked_ns || !is_current(view);
    return answer(call,
                  result == -HG_WAIT_AGAIN || (result == -ETIMEDOUT && is_doubtful) ? 0 : result);
}

HOOK(futex) {
    if (call->site_flags & HG_SITE_RECHECKS && hg_is_length_wait(name, call->words.args))
        return wait_for_length(call, is_older);
    return hook_wait(call, name, is_older);
}
