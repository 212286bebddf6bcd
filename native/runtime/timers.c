/* Timerfds and POSIX timers. Each setting is noted, so that the gate can follow a change of clock.
 */
#include "../abi/deadlines.h"
#include "reads.h"
#include "timespecs.h"
#include "waits.h"

#define NO_CLOCK ~0u
#define YEAR_SEC (365 * 86400)

HG_INLINE struct hg_timer *entry_for(enum hg_timer_kind kind, u32 id) {
    return &state.timers[kind][id % HG_TIMERS];
}

static void note_timer(enum hg_timer_kind kind, u32 id, u32 clock) {
    struct hg_timer *timer = entry_for(kind, id);
    timer->name = id + 1;
    timer->clock = clock;
    timer->flags = 0;
    timer->changes &= ~1u; /* A fork may have copied it half-way through a change. */
}

HOOK(timerfd_create) {
    long result = system_call(&call->words);
    if (!has_failed(result))
        note_timer(HG_TIMERFD, result, call->words.args[0]);
    return answer(call, result);
}

HOOK(timer_create) {
    long result = system_call(&call->words);
    if (!result)
        note_timer(HG_POSIX_TIMER, *(const u32 *)call->words.args[2], call->words.args[0]);
    return answer(call, result);
}

/*
 * A timerfd may have been inherited or received, even under the number of one that we noted. So the
 * clock that its deadline is nearer to stands in for a missing note, and overrules one that is
 * absurd.
 */
static OUT_OF_LINE u32 guess_clock(const struct hg_time *deadline, u32 noted) {
    bool is_a_date = deadline->sec >= HG_SURELY_A_DATE_SEC;
    if (noted != NO_CLOCK && hg_is_wall_clock(noted) == is_a_date)
        return noted;
    struct hg_time now = hg_time_of(real_ns(HG_REALTIME));
    hg_apply_line(line_of(look_at_clock()), &now);
    s64 from_date = __builtin_llabs(deadline->sec - now.sec);
    s64 from_uptime = __builtin_llabs(deadline->sec - hg_time_of(real_ns(HG_MONOTONIC)).sec);
    if (noted == NO_CLOCK)
        return from_date < from_uptime || is_a_date ? HG_REALTIME : HG_MONOTONIC;
    if (hg_is_wall_clock(noted))
        return deadline->sec && from_uptime < YEAR_SEC && from_date > 2 * YEAR_SEC ? HG_MONOTONIC
                                                                                   : noted;
    return from_date < YEAR_SEC ? HG_REALTIME : noted;
}

static OUT_OF_LINE bool is_readable(const struct call *call, bool is_older) {
    struct words spare;
    word address = call->words.args[2];
    if (is_surely_readable(call, address, 2 * timespec_bytes(is_older)))
        return true;
    return address >= HG_PAGE_BYTES &&
           (state.head.is_filtered || kernel_can_read(&spare, call, -1));
}

/* Only the first try gives the former setting. */
static OUT_OF_LINE long set_deadline(struct call *call, struct hg_timer *timer, bool is_older) {
    struct hg_time copy[2];
    word *args = call->words.args, setting = args[2], former = args[3];
    struct view view;
    long result;
    args[2] = (word)copy;
    do {
        view = look_at_clock();
        timer->real_interval_ns = hg_real_span(line_of(view), &timer->interval);
        timer->real_ns = real_deadline(view, timer->clock, &timer->deadline);
        store_ns((word)copy, is_older, timer->real_interval_ns);
        store_ns((word)copy + timespec_bytes(is_older), is_older, timer->real_ns);
        if (!is_current(view))
            continue;
        result = system_call(&call->words);
        args[3] = 0;
        if (result || is_current(view))
            break;
    } while (true);
    args[2] = setting, args[3] = former;
    return result;
}

HOOK(set_timer) {
    const word *args = call->words.args;
    struct hg_timer *entry =
        entry_for(name == HG_CALL_timer_settime ? HG_POSIX_TIMER : HG_TIMERFD, args[0]);
    struct hg_timer timer = {.name = args[0] + 1, .clock = entry->clock, .flags = args[1]};
    bool is_known = entry->name == timer.name, is_absolute = timer.flags & HG_ABSOLUTE_TIME;
    bool may_be_another = is_absolute && (!is_known || name == HG_CALL_timerfd_settime);
    if (!(may_be_another || (is_known && hg_is_wall_clock(timer.clock))) ||
        !is_readable(call, is_older) || !load_timespec(args[2], is_older, &timer.interval) ||
        !load_timespec(args[2] + timespec_bytes(is_older), is_older, &timer.deadline))
        return LET_BY;
    if (may_be_another)
        timer.clock = guess_clock(&timer.deadline, is_known ? timer.clock : NO_CLOCK);
    if (!hg_is_wall_clock(timer.clock))
        return LET_BY;
    if (name == HG_CALL_timerfd_settime && timer.flags & HG_CANCEL_ON_SET)
        state.hooked[__NR_read] = HG_CALL_read;

    __sync_fetch_and_add(&entry->changes, 1);
    long result = is_absolute && (timer.deadline.sec || timer.deadline.nsec)
                      ? set_deadline(call, &timer, is_older)
                      : system_call(&call->words);
    if (!result || result == -ECANCELED) {
        entry->name = timer.name, entry->clock = timer.clock, entry->flags = timer.flags;
        entry->interval = timer.interval, entry->deadline = timer.deadline;
        entry->real_interval_ns = timer.real_interval_ns, entry->real_ns = timer.real_ns;
    }
    __sync_fetch_and_add(&entry->changes, 1);
    return answer(call, result);
}

/* The gate cannot cancel a timerfd, but it can give it a count of expiries that says so. */
HOOK(read) {
    const word *args = call->words.args;
    const struct hg_timer *timer = entry_for(HG_TIMERFD, args[0]);
    long result;
    if (timer->name != (u32)args[0] + 1 || !(timer->flags & HG_CANCEL_ON_SET) ||
        call->site_flags & HG_SITE_IN_PLACE)
        return LET_BY;
    do
        result = block(&call->words, call);
    while (result == -HG_WAIT_AGAIN);
    bool is_cancelled = result == sizeof(u64) && *(u64 *)args[1] >> 32 == HG_CANCELLED_TICKS >> 32;
    return answer(call, is_cancelled ? -ECANCELED : result);
}
