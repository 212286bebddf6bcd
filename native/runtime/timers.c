/* Timerfds and POSIX timers. Each setting is saved, for the gate to follow a change of clock. */
#include "../abi/deadlines.h"
#include "reads.h"
#include "timer_pace.h"
#include "waits.h"

#define YEAR_SEC (365 * 86400)

static void save_timer(enum hg_timer_kind kind, u32 id, u32 clock) {
    struct hg_timer *timer = entry_for(kind, id);
    timer->name = id + 1;
    timer->clock = clock;
    timer->flags = timer->merged = timer->missed = 0;
    timer->changes &= ~1u; /* A fork may have copied it half-way through a change. */
}

HOOK(timerfd_create) {
    long result = system_call(&call->words);
    if (!has_failed(result))
        save_timer(HG_TIMERFD, result, call->words.args[0]);
    return answer(call, result);
}

HOOK(timer_create) {
    long result = system_call(&call->words);
    if (!result)
        save_timer(HG_POSIX_TIMER, *(const u32 *)call->words.args[2], call->words.args[0]);
    return answer(call, result);
}

HG_INLINE s64 rough_uptime_sec(void) {
    s64 now_ns = real_ns(HG_MONOTONIC);
    return hg_reading(pace_of(HG_ON_TRACK), now_ns).sec;
}

/*
 * A timerfd may have been inherited or received, even under the number of one that we know. So the
 * clock that its deadline is nearer to stands in when none was saved, and overrules an absurd one.
 */
static OUT_OF_LINE u32 guess_clock(const struct hg_time *deadline, u32 saved) {
    s64 uptime_sec = has_track() ? rough_uptime_sec() : 0;
    bool is_a_date = deadline->sec - uptime_sec >= HG_SURELY_A_DATE_SEC;
    if (saved != NO_CLOCK && hg_is_wall_clock(saved) == is_a_date)
        return saved;
    uptime_sec = uptime_sec ?: hg_time_of(real_ns(HG_MONOTONIC)).sec;
    s64 from_date = __builtin_llabs(deadline->sec - rough_private_now().sec);
    s64 from_uptime = __builtin_llabs(deadline->sec - uptime_sec);
    if (saved == NO_CLOCK)
        return from_date < from_uptime || is_a_date ? HG_REALTIME : HG_MONOTONIC;
    if (hg_is_wall_clock(saved))
        return deadline->sec && from_uptime < YEAR_SEC && from_date > 2 * YEAR_SEC ? HG_MONOTONIC
                                                                                   : saved;
    return from_date < YEAR_SEC && from_date < from_uptime ? HG_REALTIME : saved;
}

HG_INLINE bool is_readable(struct call *call, bool is_older) {
    word address = call->words.args[2];
    if (is_surely_readable(call, address, 2 * timespec_bytes(is_older)))
        return true;
    return address >= HG_PAGE_BYTES && (state.head.is_filtered || kernel_can_read(call, -1));
}

/* Only the first try gives the former setting. */
HG_INLINE long set_deadline(struct call *call, struct hg_timer *entry, u32 clock,
                            const struct hg_time *setting, bool is_older) {
    struct hg_time copy[2];
    word *args = call->words.args, address = args[2], former = args[3];
    long result;
    args[2] = (word)copy;
    for (;;) {
        struct view view = look_at_clock();
        store_ns((word)copy, is_older,
                 entry->real_interval_ns = real_span(view, &setting[INTERVAL]));
        store_ns((word)copy + timespec_bytes(is_older), is_older,
                 entry->real_ns = real_deadline(view, clock, &setting[DEADLINE]));
        if (!is_current(view))
            continue;
        result = system_call(&call->words);
        args[3] = 0;
        if (result || is_current(view))
            break;
    }
    args[2] = address, args[3] = former;
    return result;
}

HG_INLINE bool load_setting(word address, bool is_older, struct hg_time *setting) {
    return load_timespec(address, is_older, &setting[INTERVAL]) &&
           load_timespec(address + timespec_bytes(is_older), is_older, &setting[DEADLINE]);
}

/* NO_CLOCK for a setting that is no concern of ours, or that the kernel will refuse. */
static OUT_OF_LINE u32 clock_of_setting(struct call *call, enum hg_timer_kind kind, bool is_older) {
    const word *args = call->words.args;
    struct hg_time setting[2];
    u32 clock = saved_clock(kind, args[0]);
    bool may_be_another = args[1] & HG_ABSOLUTE_TIME && (clock == NO_CLOCK || kind == HG_TIMERFD);
    if (!(may_be_another || hg_is_wall_clock(clock) || has_track()) ||
        !is_readable(call, is_older) || !load_setting(args[2], is_older, setting))
        return NO_CLOCK;
    if (may_be_another)
        return guess_clock(&setting[DEADLINE], clock);
    return clock == NO_CLOCK ? HG_MONOTONIC : clock;
}

/* It loads the setting again, so that it and the guess need not share a goroutine's stack. */
static OUT_OF_LINE enum outcome set_wall_timer(struct call *call, struct hg_timer *entry, u32 clock,
                                               bool is_older) {
    const word *args = call->words.args;
    struct hg_time setting[2];
    if (!load_setting(args[2], is_older, setting))
        return LET_BY;
    __sync_fetch_and_add(&entry->changes, 1);
    long result = args[1] & HG_ABSOLUTE_TIME && (setting[DEADLINE].sec || setting[DEADLINE].nsec)
                      ? set_deadline(call, entry, clock, setting, is_older)
                      : system_call(&call->words);
    if (!result || result == -ECANCELED) {
        entry->name = args[0] + 1, entry->clock = clock, entry->flags = args[1];
        entry->interval = setting[INTERVAL], entry->deadline = setting[DEADLINE];
        entry->slack_ns = entry->merged = entry->missed = 0;
    }
    __sync_fetch_and_add(&entry->changes, 1);
    return answer(call, result);
}

HOOK(set_timer) {
    const word *args = call->words.args;
    enum hg_timer_kind kind = name == HG_CALL_timer_settime ? HG_POSIX_TIMER : HG_TIMERFD;
    u32 clock = clock_of_setting(call, kind, is_older);
    if (hg_is_wall_clock(clock) && kind == HG_TIMERFD && args[1] & HG_CANCEL_ON_SET)
        state.hooked[__NR_read] = HG_CALL_read;
    if (has_track() && (hg_is_wall_clock(clock) || hg_is_steady_clock(clock)))
        return set_paced_timer(call, form_of(kind, is_older), clock);
    if (!hg_is_wall_clock(clock))
        return LET_BY;
    return set_wall_timer(call, entry_for(kind, args[0]), clock, is_older);
}
