/* Lines and pages for tests, and their arithmetic done plainly in 128 bits. */
#pragma once

#include "../../native/abi/board.h"
#include "check.h"
#include "random.h"

typedef __int128 wide;

#define SECONDS(count) ((s64)(count)*HG_BILLION)
#define NOW_SEC 1800000000ll
#define NOW_NS SECONDS(NOW_SEC)
#define TAI_LEAD_SEC 37

/* Rates are in billionths. */
#define FROZEN 0
#define RATE(whole) SECONDS(whole)

static inline wide ns_in(struct hg_time time) {
    return (wide)time.sec * HG_BILLION + time.nsec;
}

static inline struct hg_time time_at(wide ns) {
    s64 nsec = (ns % HG_BILLION + HG_BILLION) % HG_BILLION;
    return (struct hg_time){(ns - nsec) / HG_BILLION, nsec};
}

/* The line of that rate which reads `private_ns` at `real_ns`. */
static inline struct hg_line line_through(s64 real_ns, wide private_ns, s64 rate) {
    struct hg_time offset = time_at(private_ns - (wide)real_ns * rate / HG_BILLION);
    return (struct hg_line){offset.sec, offset.nsec, rate / HG_BILLION, rate % HG_BILLION, 0, 0};
}

static inline wide reading_at(const struct hg_line *line, s64 real_ns) {
    struct hg_time time = time_at(real_ns);
    hg_apply_line(line, &time);
    CHECK(time.nsec >= 0 && time.nsec < HG_BILLION);
    return ns_in(time);
}

/* From the slowest that can be given to the fastest, with every magnitude between. */
static inline s64 random_rate(void) {
    const s64 edges[] = {1, RATE(1) - 1, RATE(1), RATE(1) + 1, RATE(2), RATE(1000000)};
    if (random_in(0, 1))
        return edges[random_in(0, HG_COUNT(edges) - 1)];
    return random_in(1, RATE(1000000) >> random_in(0, 49));
}

/* Between the years 1970 and 9999. */
static inline wide random_date_ns(void) {
    s64 sec = random_in(0, 253402300799);
    return ns_in((struct hg_time){sec, random_in(0, HG_BILLION - 1)});
}

static inline struct hg_page page_of(struct hg_line line) {
    return (struct hg_page){.lines = {line, line}, .tai_sec = TAI_LEAD_SEC};
}

/* It goes on without a step, at another rate. */
static inline struct hg_page change_pace(struct hg_line earlier, s64 from_ns, s64 rate,
                                         u32 version) {
    struct hg_page page = page_of(earlier);
    page.version = version;
    page.lines[version & 1] = line_through(from_ns, reading_at(&earlier, from_ns), rate);
    page.lines[version & 1].from_ns = from_ns;
    return page;
}
