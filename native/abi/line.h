/* A clock's arithmetic: from the real time to the private one, and back. */
#pragma once

#include "../arch/x86/cpu.h"

enum { HG_REALTIME = 0, HG_MONOTONIC, HG_REALTIME_COARSE = 5, HG_REALTIME_ALARM = 8, HG_TAI = 11 };

HG_INLINE bool hg_is_wall_clock(u32 id) {
    const u32 wall =
        1 << HG_REALTIME | 1 << HG_REALTIME_COARSE | 1 << HG_REALTIME_ALARM | 1 << HG_TAI;
    return id <= HG_TAI && (wall >> id & 1);
}

struct hg_time {
    s64 sec;
    s64 nsec;
};

enum hg_line_flag {
    HG_LINE_PACED = 1, /* The rate is not 1, or changes at from_ns. */
    HG_LINE_LOGGED = 2,
    HG_LINE_WARPED = 4, /* Waits keep its pace, so none ends while it is stopped. */
};

/* private = offset + rate × real. Split up so that no product passes 64 bits. */
struct hg_line {
    s64 offset_sec;
    u32 offset_nsec;
    u32 rate_whole;
    u32 rate_billionths;
    u32 flags;
    u64 from_ns; /* Before this real time, the earlier line holds. */
};

/* Exact at each whole real second, and at most 1 ns short between, which spares a division. */
HG_INLINE void hg_apply_line(const struct hg_line *line, struct hg_time *time) {
    u32 sec = time->sec, nsec = time->nsec, rest;
    u32 rate_fraction = hg_divide_by_billion((u64)line->rate_billionths << 32, &rest);
    u64 ns = (u64)sec * line->rate_billionths + line->offset_nsec + (u64)nsec * line->rate_whole +
             ((u64)nsec * rate_fraction >> 32);
    time->sec = line->offset_sec + (u64)sec * line->rate_whole + hg_divide_by_billion(ns, &rest);
    time->nsec = rest;
}

/* The kernel takes anything later for never. */
#define HG_LATEST_SEC 9000000000ll
#define HG_LATEST_NS (HG_LATEST_SEC * HG_BILLION)

HG_INLINE s64 hg_ns_of(s64 sec, s64 nsec) {
    return sec >= HG_LATEST_SEC   ? HG_LATEST_NS
           : sec < -HG_LATEST_SEC ? -HG_LATEST_NS
                                  : sec * HG_BILLION + nsec;
}

HG_INLINE struct hg_time hg_time_of(u64 ns) {
    u32 nsec;
    s64 sec = hg_divide_by_billion(ns, &nsec);
    return (struct hg_time){sec, nsec};
}

HG_INLINE bool hg_is_frozen(const struct hg_line *line) {
    return !line->rate_whole && !line->rate_billionths;
}

HG_INLINE bool hg_has_own_rate(const struct hg_line *line) {
    return !hg_is_frozen(line) && (line->rate_whole != 1 || line->rate_billionths);
}

HG_INLINE bool hg_has_same_rate(const struct hg_line *one, const struct hg_line *other) {
    return one->rate_whole == other->rate_whole && one->rate_billionths == other->rate_billionths;
}

/* By bisection: it needs no wide division, and cannot come out sooner than a reader would agree. */
HG_INLINE s64 hg_search_line(const struct hg_line *line, s64 sec, u32 nsec) {
    u64 short_ns = 0;
    for (u64 step = 1ull << 61; step; step >>= 1) {
        struct hg_time time = hg_time_of(short_ns + step);
        if (time.sec >> 32)
            continue;
        hg_apply_line(line, &time);
        if (time.sec < sec || (time.sec == sec && time.nsec < nsec))
            short_ns += step;
    }
    return short_ns + 1;
}

/*
 * When the line reaches a private time; never 0, which would disarm a timer. A frozen one never
 * does, so unless it is warped, a wait that begins at `from_ns` lasts as long as its deadline is
 * ahead.
 */
HG_INLINE s64 hg_reach(const struct hg_line *line, s64 from_ns, s64 sec, u32 nsec) {
    if (hg_has_own_rate(line))
        return hg_search_line(line, sec, nsec);
    if (sec >> 48 > 0)
        return HG_LATEST_NS;
    s64 ns = hg_ns_of(sec - line->offset_sec, (s64)nsec - line->offset_nsec);
    if (hg_is_frozen(line) && line->flags & HG_LINE_WARPED)
        ns = ns > 0 ? HG_LATEST_NS : ns;
    else if (hg_is_frozen(line))
        ns = ns > HG_LATEST_NS - from_ns ? HG_LATEST_NS : ns + from_ns;
    return ns < 1 ? 1 : ns;
}

/* How long a private span takes. On a frozen clock it takes its own length, unless that is warped.
 */
HG_INLINE s64 hg_real_span(const struct hg_line *line, const struct hg_time *span) {
    struct hg_line rate = {.rate_whole = line->rate_whole,
                           .rate_billionths = line->rate_billionths};
    if (hg_is_frozen(line) && line->flags & HG_LINE_WARPED && (span->sec || span->nsec))
        return HG_LATEST_NS;
    if (!hg_has_own_rate(line) || (!span->sec && !span->nsec))
        return hg_ns_of(span->sec, span->nsec);
    return hg_search_line(&rate, span->sec, span->nsec);
}
