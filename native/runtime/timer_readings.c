/* What a process that has a track is told about its timers. */
#include <linux/time.h>

#include "../abi/deadlines.h"
#include "reads.h"
#include "timer_pace.h"

#define MOST_OVERRUNS 0x7fffffff

void store_half(word address, u32 form, u32 half, s64 ns) {
    bool is_older = form & IS_OLDER, is_coarse = kind_of(form) == HG_ITIMER;
    struct hg_time time = hg_time_of(is_coarse ? ns + HG_NS_PER_US - 1 : ns);
    if (is_narrow(is_older) && time.sec > LATEST_SEC32)
        time.sec = LATEST_SEC32;
    if (is_coarse)
        time.nsec = (u32)time.nsec / HG_NS_PER_US;
    store_timespec(address + half * timespec_bytes(is_older), is_older, time);
}

s64 load_ns(word address, u32 form, u32 half) {
    struct hg_time time;
    return load_half(address, form, half, &time) ? hg_span_ns(&time) : HG_FOREVER_NS;
}

/* Only a date is ever set further off than HG_FOREVER_NS. */
u32 flags_of_timer(word address, u32 form, u32 id) {
    const struct hg_timer *entry = entry_for(kind_of(form), id);
    bool is_date = (entry->name == id + 1 && entry->flags & HG_ABSOLUTE_TIME) ||
                   load_ns(address, form, DEADLINE) > HG_FOREVER_NS;
    return is_date ? HG_ABSOLUTE_TIME : HG_ON_TRACK;
}

HG_INLINE s64 lead_ns_of(const struct hg_timer *entry) {
    return entry->flags & HG_ON_TRACK ? 0
                                      : (s64)hg_lead_sec(current_page(), entry->clock) * HG_BILLION;
}

HG_INLINE s64 left_as_saved(const struct hg_timer *entry, s64 now_ns) {
    s64 lead_ns = lead_ns_of(entry), interval_ns = hg_span_ns(&entry->interval);
    return hg_left_ns(hg_overdue_ns(entry, pace_of(entry->flags), now_ns) + lead_ns, interval_ns);
}

/* For one that was set before an exec, or by another process. */
static OUT_OF_LINE s64 left_by_pace(s64 left_ns, u32 flags, s64 now_ns) {
    const struct hg_line *line = hg_line_then(pace_of(flags), now_ns);
    s64 parked_ns = (flags & HG_ON_TRACK ? HG_PARKED_NS : HG_PARKED_DATE_NS) - now_ns;
    if (hg_is_stopped(line) && left_ns > parked_ns)
        left_ns -= parked_ns;
    return hg_private_span_ns(line, left_ns) ?: 1;
}

static OUT_OF_LINE bool is_as_saved(const struct hg_timer *entry, s64 left_ns, s64 now_ns,
                                    s64 doubt_ns) {
    /* An itimerval is cut short to microseconds. */
    s64 real_ns = now_ns + lead_ns_of(entry) + hg_least(left_ns, HG_LATEST_NS - now_ns);
    return hg_periods_since(entry, real_ns + HG_NS_PER_US, doubt_ns + HG_NS_PER_US) >= 0;
}

/* The kernel drops the upper bits of what does not fit an older call. */
HG_INLINE bool is_cut_short(const struct hg_timer *entry, u32 form) {
    return is_narrow(form & IS_OLDER) && entry->real_ns > HG_FOREVER_NS + HG_BILLION;
}

void alter_setting(word address, u32 form, u32 id, s64 now_ns, s64 doubt_ns) {
    const struct hg_timer *entry = entry_for(kind_of(form), id);
    u32 flags = flags_of_timer(address, form, id);
    if (!(pace_of(flags).line->flags & HG_LINE_WARPED))
        return;
    s64 left_ns = load_ns(address, form, DEADLINE), interval_ns = load_ns(address, form, INTERVAL);
    bool is_saved =
        entry->name == id + 1 && entry->flags & flags && entry->real_interval_ns == interval_ns &&
        (!left_ns || is_cut_short(entry, form) || is_as_saved(entry, left_ns, now_ns, doubt_ns));
    if (is_saved)
        store_half(address, form, INTERVAL, hg_span_ns(&entry->interval));
    else if (interval_ns && (left_ns || kind_of(form) == HG_ITIMER))
        store_half(address, form, INTERVAL,
                   hg_private_span_ns(hg_line_then(pace_of(flags), now_ns), interval_ns));
    if (left_ns)
        store_half(address, form, DEADLINE,
                   is_saved ? left_as_saved(entry, now_ns) : left_by_pace(left_ns, flags, now_ns));
}

/* The kernel rounds to the nearest second, but never to 0. */
u32 alarm_left_sec(s64 left_ns, s64 now_ns, s64 doubt_ns) {
    const struct hg_timer *entry = entry_for(HG_ITIMER, ITIMER_REAL);
    if (!left_ns)
        return 0;
    if (state.head.is_filtered)
        doubt_ns += HG_BILLION + HG_BILLION / 2;
    left_ns = entry->name && is_as_saved(entry, left_ns, now_ns, doubt_ns)
                  ? left_as_saved(entry, now_ns)
                  : left_by_pace(left_ns, HG_ON_TRACK, now_ns);
    return hg_time_of(left_ns + HG_BILLION / 2).sec ?: 1;
}

HG_INLINE bool is_on_processors_clock(enum hg_timer_kind kind, u32 id) {
    u32 clock = saved_clock(kind, id);
    if (kind == HG_ITIMER)
        return id != ITIMER_REAL;
    return clock != NO_CLOCK && !hg_is_wall_clock(clock) && !hg_is_steady_clock(clock);
}

HOOK(get_timer) {
    const word *args = call->words.args;
    u32 form = form_of(name == HG_CALL_getitimer       ? HG_ITIMER
                       : name == HG_CALL_timer_gettime ? HG_POSIX_TIMER
                                                       : HG_TIMERFD,
                       is_older);
    if (!has_track() || is_on_processors_clock(kind_of(form), args[0]))
        return LET_BY;
    s64 before_ns = real_ns(HG_MONOTONIC);
    long result = system_call(&call->words);
    if (result)
        return answer(call, result);
    s64 now_ns = real_ns(real_clock_of(flags_of_timer(args[1], form, args[0])));
    alter_setting(args[1], form, args[0], now_ns, real_ns(HG_MONOTONIC) - before_ns);
    return answer(call, 0);
}

/* The missed overruns belong to one signal, which is the last until the next expiry. */
HOOK(get_overrun) {
    u32 id = call->words.args[0];
    const struct hg_timer *entry = entry_for(HG_POSIX_TIMER, id);
    if (!has_track() || entry->name != id + 1 || !(entry->merged || entry->missed))
        return LET_BY;
    long result = system_call(&call->words);
    if (has_failed(result))
        return answer(call, result);
    s64 now_ns = real_ns(real_clock_of(entry->flags));
    s64 overdue_ns = hg_overdue_ns(entry, pace_of(entry->flags), now_ns) + lead_ns_of(entry);
    bool is_last = overdue_ns < (entry->flags & HG_SIGNALLED ? 0 : hg_span_ns(&entry->interval));
    u64 overruns = is_last ? entry->missed : (result + 1ull) * (entry->merged + 1ull) - 1;
    return answer(call, overruns < MOST_OVERRUNS ? overruns : MOST_OVERRUNS);
}
