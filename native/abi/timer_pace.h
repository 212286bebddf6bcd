/* A timer's arithmetic, for a process that has a track. The runtime and the gate share it. */
#pragma once

#include "board.h"
#include "timers.h"

/* Out of line, so that their frames do not add up on a goroutine's stack. */
#define HG_TIMER_STEP static __attribute__((noinline, unused))

#define HG_NS_PER_US 1000
/* The longest that every form of setting can hold. */
#define HG_FOREVER_NS (0x7fffffffll * HG_BILLION)
/* Signals that come faster than this leave a process no time to run. */
#define HG_SHORTEST_SIGNAL_NS 100000
/* Two clocks cannot be read at once. */
#define HG_TIMER_ERROR_NS 5000

/*
 * On a stopped clock a timer is parked: set to one of these far times plus what it has left, with
 * its private interval. So the kernel keeps its setting, even through an exec.
 */
#define HG_PARKED_NS ((1ll << 30) * HG_BILLION)
#define HG_PARKED_DATE_NS (6 * HG_PARKED_NS)

/* The lines of a track or of a page. */
struct hg_pace {
    const struct hg_line *earlier, *line;
};

HG_INLINE struct hg_pace hg_pace_of_track(const struct hg_track *track, u32 version) {
    const struct hg_course *course = hg_course_of(track, version);
    return (struct hg_pace){&course->earlier, &course->line};
}

HG_INLINE struct hg_pace hg_pace_of_page(const struct hg_page *page, u32 version) {
    return (struct hg_pace){&page->lines[~version & 1], &page->lines[version & 1]};
}

HG_INLINE const struct hg_line *hg_line_then(struct hg_pace pace, s64 real_ns) {
    return (u64)real_ns < pace.line->from_ns ? pace.earlier : pace.line;
}

HG_INLINE struct hg_time hg_reading(struct hg_pace pace, s64 real_ns) {
    struct hg_time time = hg_time_of(real_ns);
    hg_apply_line(hg_line_then(pace, real_ns), &time);
    return time;
}

HG_INLINE bool hg_is_stopped(const struct hg_line *line) {
    return hg_is_frozen(line) && line->flags & HG_LINE_WARPED;
}

HG_INLINE s64 hg_least(s64 one, s64 other) {
    return one < other ? one : other;
}

HG_INLINE bool hg_is_zero(const struct hg_time *time) {
    return !time->sec && !time->nsec;
}

HG_INLINE s64 hg_span_ns(const struct hg_time *span) {
    return hg_ns_of(span->sec, span->nsec);
}

HG_INLINE s64 hg_parked_ns(const struct hg_timer *timer) {
    return timer->flags & HG_ON_TRACK ? HG_PARKED_NS : HG_PARKED_DATE_NS;
}

/* By shifts, since the 32-bit runtime has no compiler library. */
HG_INLINE u64 hg_quotient(u64 value, u64 divisor) {
#if HG_IS_COMPAT
    u64 quotient = 0;
    for (int bit = 63; bit >= 0; bit--)
        if (value >> bit >= divisor)
            value -= divisor << bit, quotient |= 1ull << bit;
    return quotient;
#else
    return divisor ? value / divisor : 0;
#endif
}

HG_INLINE u64 hg_round_up(u64 value, u64 grain) {
    return hg_quotient(value + grain - 1, grain) * grain;
}

/* How much private time passes in a real span. On a frozen line, a span stands for itself. */
HG_TIMER_STEP s64 hg_private_span_ns(const struct hg_line *line, s64 real_ns) {
    struct hg_time span = hg_time_of(real_ns);
    if (!hg_has_own_rate(line))
        return real_ns;
    if (span.sec >> 32)
        return HG_LATEST_NS;
    hg_apply_line(&(struct hg_line){0, 0, line->rate_whole, line->rate_billionths, 0, 0}, &span);
    return hg_span_ns(&span);
}

/* Negative until its deadline. */
HG_TIMER_STEP s64 hg_overdue_ns(const struct hg_timer *timer, struct hg_pace pace, s64 now_ns) {
    struct hg_time now = hg_reading(pace, now_ns);
    return hg_ns_of(now.sec - timer->deadline.sec, now.nsec - timer->deadline.nsec);
}

/* Until its next expiry. The kernel too gives a timer that is late a moment more. */
HG_INLINE s64 hg_left_ns(s64 overdue_ns, s64 interval_ns) {
    if (overdue_ns < 0 || !interval_ns)
        return overdue_ns < 0 ? -overdue_ns : 1;
    return interval_ns - (overdue_ns - hg_quotient(overdue_ns, interval_ns) * interval_ns);
}

/*
 * How many real intervals the kernel has gone on from this setting, if its next expiry is at
 * `real_ns` or up to `doubt_ns` sooner. It is -1 when the kernel has another setting.
 */
HG_INLINE s64 hg_periods_since(const struct hg_timer *timer, s64 real_ns, s64 doubt_ns) {
    u64 interval_ns = timer->real_interval_ns;
    u64 error_ns = interval_ns ? hg_least(interval_ns / 2, HG_TIMER_ERROR_NS) : HG_TIMER_ERROR_NS;
    s64 later_ns = (u64)real_ns - timer->real_ns + error_ns;
    u64 periods = interval_ns ? hg_quotient(later_ns, interval_ns) : 0;
    bool fits = later_ns - periods * interval_ns <= 2 * error_ns + timer->slack_ns + doubt_ns;
    return later_ns >= 0 && fits && !hg_is_zero(&timer->deadline) ? (s64)periods : -1;
}

HG_TIMER_STEP s64 hg_time_deadline(const struct hg_timer *timer, const struct hg_line *line,
                                   s64 now_ns) {
    return hg_reach(line, now_ns, timer->deadline.sec, timer->deadline.nsec);
}

HG_TIMER_STEP s64 hg_time_span(const struct hg_line *line, s64 span_ns) {
    struct hg_time span = hg_time_of(span_ns);
    return hg_is_frozen(line) ? span_ns : hg_real_span(line, &span);
}

HG_INLINE bool hg_is_slower(const struct hg_line *one, const struct hg_line *other) {
    return one->rate_whole != other->rate_whole ? one->rate_whole < other->rate_whole
                                                : one->rate_billionths < other->rate_billionths;
}

/* The kernel counts overruns from a time in the past, but takes none from before its boot. */
HG_INLINE void hg_time_overdue(struct hg_timer *timer, const struct hg_line *line, s64 now_ns,
                               s64 overdue_ns) {
    s64 interval_ns = hg_span_ns(&timer->interval);
    if (timer->real_ns > 1 && !hg_is_stopped(line))
        return;
    u64 periods = hg_quotient(overdue_ns, interval_ns);
    hg_add_ns(&timer->deadline, periods * interval_ns);
    timer->missed += periods;
    timer->real_ns = hg_time_deadline(timer, line, now_ns);
    if (timer->real_ns <= 1 || hg_is_stopped(line))
        timer->real_ns = now_ns;
}

/*
 * Fills in an armed timer's real expiry. The kernel knows one interval only, so for a timer that is
 * due before a change of pace this gives the slower line. The gate sets it again after the change.
 */
HG_INLINE const struct hg_line *hg_time_expiry(struct hg_timer *timer, struct hg_pace pace,
                                               s64 now_ns) {
    const struct hg_line *line = hg_line_then(pace, now_ns);
    timer->real_ns = hg_time_deadline(timer, line, now_ns);
    if (line != pace.line && (u64)timer->real_ns > pace.line->from_ns)
        timer->real_ns = hg_time_deadline(timer, line = pace.line, pace.line->from_ns);
    if (hg_is_stopped(line) && timer->real_ns == HG_LATEST_NS) {
        s64 left_ns = hg_ns_of(timer->deadline.sec - line->offset_sec,
                               timer->deadline.nsec - line->offset_nsec);
        timer->real_ns = hg_parked_ns(timer) + hg_least(left_ns, HG_PARKED_NS - HG_BILLION);
        return line;
    }
    if (timer->flags & HG_ON_TRACK)
        timer->real_ns = hg_least(timer->real_ns, HG_FOREVER_NS);
    if (timer->real_ns <= now_ns && !hg_is_zero(&timer->interval)) {
        s64 overdue_ns = hg_overdue_ns(timer, pace, now_ns);
        hg_time_overdue(timer, line, now_ns, overdue_ns < 0 ? 0 : overdue_ns);
    }
    return hg_is_slower(line, pace.line) ? line : pace.line;
}

/* The second half of timing a timer, by the line that the first gave. */
HG_INLINE void hg_time_interval(struct hg_timer *timer, const struct hg_line *line,
                                enum hg_timer_kind kind) {
    s64 span_ns = hg_span_ns(&timer->interval);
    timer->merged = 0;
    if (span_ns && kind != HG_TIMERFD && line->rate_whole && line->flags & HG_LINE_WARPED) {
        s64 shortest_ns = hg_private_span_ns(line, hg_least(span_ns, HG_SHORTEST_SIGNAL_NS));
        timer->merged = hg_quotient(shortest_ns - 1, span_ns);
    }
    span_ns = hg_least(hg_time_span(line, span_ns * (timer->merged + 1ll)), HG_FOREVER_NS);
    timer->real_interval_ns = kind == HG_ITIMER ? (s64)hg_round_up(span_ns, HG_NS_PER_US) : span_ns;
    if (span_ns && hg_is_stopped(line) && timer->real_ns < hg_parked_ns(timer))
        timer->real_interval_ns = HG_FOREVER_NS;
}

/* The lines are in UTC, and a date on CLOCK_TAI is not. */
HG_INLINE void hg_shift_timer(struct hg_timer *timer, s32 sec) {
    timer->deadline.sec += sec;
    timer->real_ns += (s64)sec * HG_BILLION;
}
