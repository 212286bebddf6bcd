#include "timer_math.h"

#include "../../abi/deadlines.h"
#include "../../abi/line.h"

#define SAME_TIME_NS 50000000
#define SMALLEST_STEP_NS 1000000
#define MOST_SEC (1ll << 48)

typedef __int128 wide_ns; /* The year 9999 does not fit 64 bits of nanoseconds. */

static wide_ns widen(struct hg_time time) {
    return (wide_ns)(time.sec > MOST_SEC    ? MOST_SEC
                     : time.sec < -MOST_SEC ? -MOST_SEC
                                            : time.sec) *
               HG_BILLION +
           (u32)time.nsec;
}

static struct hg_time narrow(wide_ns ns) {
    wide_ns most = (wide_ns)MOST_SEC * HG_BILLION;
    ns = ns < 0 ? 0 : ns > most ? most : ns;
    return (struct hg_time){ns / HG_BILLION, ns % HG_BILLION};
}

static wide_ns rate_of(const struct hg_line *line) {
    return (wide_ns)line->rate_whole * HG_BILLION + line->rate_billionths;
}

static wide_ns private_ns(const struct hg_page *page, s64 real_ns) {
    const struct hg_line *line = hg_line_at(page, page->version, real_ns);
    return widen((struct hg_time){line->offset_sec, line->offset_nsec}) +
           real_ns * rate_of(line) / HG_BILLION;
}

/* How many periods have passed since the saved setting, or -1 when it is not this one. */
static s64 periods_since(const struct hg_timer *saved, const struct running_timer *running) {
    wide_ns later_ns = (wide_ns)running->real_ns - saved->real_ns,
            interval_ns = running->interval_ns;
    if (saved->name != running->id + 1 || !(saved->flags & HG_ABSOLUTE_TIME) ||
        saved->real_interval_ns != interval_ns)
        return -1;
    wide_ns periods =
        interval_ns > 0 && later_ns > 0 ? (later_ns + interval_ns / 2) / interval_ns : 0;
    wide_ns error_ns = later_ns - periods * interval_ns;
    return error_ns > -SAME_TIME_NS && error_ns < SAME_TIME_NS && periods < MOST_SEC * 16384
               ? periods
               : -1;
}

struct hg_timer in_private_time(const struct running_timer *running, const struct hg_timer *saved,
                                const struct hg_page *former, s64 now_ns) {
    struct hg_timer timer = {running->id + 1,
                             saved->changes,
                             running->clock,
                             running->flags,
                             saved->interval,
                             {0},
                             0,
                             0};
    s64 periods = periods_since(saved, running);
    if (periods >= 0) {
        timer.deadline =
            narrow(widen(saved->deadline) +
                   periods * (wide_ns)hg_ns_of(saved->interval.sec, (u32)saved->interval.nsec));
        return timer;
    }
    s64 lead_ns = (s64)hg_lead_sec(former, running->clock) * HG_BILLION,
        utc_ns = running->real_ns - lead_ns;
    wide_ns rate = rate_of(&former->lines[former->version & 1]);
    timer.deadline = narrow(private_ns(former, utc_ns) + (rate ? 0 : utc_ns - now_ns) + lead_ns);
    timer.interval = narrow(running->interval_ns * (rate ?: HG_BILLION) / HG_BILLION);
    return timer;
}

void time_by(struct hg_timer *timer, const struct hg_page *page, s64 now_ns) {
    timer->interval = narrow(widen(timer->interval));
    timer->deadline = narrow(widen(timer->deadline));
    timer->real_interval_ns = hg_real_span(&page->lines[page->version & 1], &timer->interval);
    timer->real_ns = hg_real_deadline(page, page->version, timer->clock, &timer->deadline, now_ns);
}

bool is_step(const struct hg_page *former, const struct hg_page *page, s64 now_ns) {
    /* A change of pace that has come already has let the two drift apart since. */
    u64 from_ns =
        former->lines[former->version & 1].from_ns ?: page->lines[page->version & 1].from_ns;
    s64 at_ns = from_ns && from_ns < (u64)now_ns ? (s64)from_ns : now_ns;
    wide_ns difference = private_ns(page, at_ns) - private_ns(former, at_ns);
    return difference <= -SMALLEST_STEP_NS || difference >= SMALLEST_STEP_NS;
}
