#include "timer_math.h"

#include "../../abi/deadlines.h"
#include "../../abi/timer_pace.h"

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
        saved->real_interval_ns != interval_ns || saved->merged)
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
    struct hg_timer timer = {.name = running->id + 1,
                             .changes = saved->changes,
                             .clock = running->clock,
                             .flags = running->flags,
                             .interval = saved->interval};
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

bool is_step(const struct hg_page *former, const struct hg_page *page, s64 now_ns,
             struct hg_time skipped) {
    /* A change of pace that has come already has let the two drift apart since. */
    u64 from_ns =
        former->lines[former->version & 1].from_ns ?: page->lines[page->version & 1].from_ns;
    s64 at_ns = from_ns && from_ns < (u64)now_ns ? (s64)from_ns : now_ns;
    wide_ns difference = private_ns(page, at_ns) - private_ns(former, at_ns) - widen(skipped);
    return difference <= -SMALLEST_STEP_NS || difference >= SMALLEST_STEP_NS;
}

static struct hg_pace pace_of_track(const struct hg_track *track) {
    return hg_pace_of_track(track, track->version);
}

struct hg_time time_skipped(const struct timer_clocks *clocks) {
    struct hg_pace former = pace_of_track(clocks->former_track),
                   pace = pace_of_track(clocks->track);
    s64 at_ns =
        hg_has_same_rate(former.line, pace.line) ? clocks->steady_ns : (s64)pace.line->from_ns;
    return narrow(widen(hg_reading(pace, at_ns)) - widen(hg_reading(former, at_ns)));
}

void align_track(struct hg_track *former, const struct hg_track *track, s64 steady_ns) {
    struct hg_line line = *hg_line_then(pace_of_track(former), steady_ns);
    struct hg_time wanted = hg_reading(pace_of_track(track), steady_ns),
                   found = hg_time_of(steady_ns);
    line.offset_sec = line.offset_nsec = line.from_ns = 0;
    hg_apply_line(&line, &found);
    wanted.sec -= found.sec;
    hg_add_ns(&wanted, -found.nsec);
    line.offset_sec = wanted.sec, line.offset_nsec = wanted.nsec;
    former->courses[0] = former->courses[1] = (struct hg_course){line, line};
}

/* What one timer is measured on. */
struct scale {
    struct hg_pace pace;
    s64 now_ns;
    s32 lead_sec;
};

static struct scale scale_of(const struct hg_timer *timer, const struct hg_page *page,
                             const struct hg_track *track, const struct timer_clocks *clocks) {
    if (timer->flags & HG_ON_TRACK)
        return (struct scale){pace_of_track(track), clocks->steady_ns, 0};
    return (struct scale){hg_pace_of_page(page, page->version), clocks->utc_ns,
                          hg_lead_sec(page, timer->clock)};
}

static struct scale former_scale(const struct hg_timer *timer, const struct timer_clocks *clocks) {
    return scale_of(timer, clocks->former, clocks->former_track, clocks);
}

static struct scale present_scale(const struct hg_timer *timer, const struct timer_clocks *clocks) {
    return scale_of(timer, clocks->page, clocks->track, clocks);
}

/* `real_ns` has the lead of the timer's clock, as the result does. */
static wide_ns reading_on(struct scale scale, s64 real_ns) {
    s64 lead_ns = (s64)scale.lead_sec * HG_BILLION;
    real_ns = real_ns < lead_ns ? 0 : real_ns - lead_ns;
    if (hg_time_of(real_ns).sec >> 32)
        return widen((struct hg_time){MOST_SEC, 0});
    return widen(hg_reading(scale.pace, real_ns)) + lead_ns;
}

static s64 now_on(struct scale scale) {
    return scale.now_ns + (s64)scale.lead_sec * HG_BILLION;
}

static s64 expiry_of(const struct running_timer *running, const struct hg_timer *timer) {
    return timer->flags & HG_ON_TRACK ? running->steady_ns : running->real_ns;
}

static s64 periods_run(const struct running_timer *running, const struct hg_timer *saved) {
    bool may_be = saved->flags & HG_ON_TRACK || saved->flags & running->flags & HG_ABSOLUTE_TIME;
    return may_be && saved->real_interval_ns == running->interval_ns
               ? hg_periods_since(saved, expiry_of(running, saved), running->doubt_ns)
               : -1;
}

bool is_saved_setting(const struct running_timer *running, const struct hg_timer *saved) {
    return saved->name == running->id + 1 && periods_run(running, saved) >= 0;
}

bool runs_as(const struct running_timer *running, const struct hg_timer *timer) {
    return !periods_run(running, timer);
}

static wide_ns interval_of(const struct hg_timer *timer) {
    struct hg_time interval = narrow(widen(timer->interval));
    return hg_span_ns(&interval);
}

/* A deadline of 0 would stand for none. */
static void move_deadline(struct hg_timer *timer, wide_ns periods) {
    wide_ns most = (wide_ns)1 << 62;
    periods = periods > most ? most : periods < -most ? -most : periods;
    timer->deadline = narrow(widen(timer->deadline) + periods * interval_of(timer));
    timer->deadline.nsec += hg_is_zero(&timer->deadline);
}

static void recall_by_former_clock(struct hg_timer *timer, const struct running_timer *running,
                                   const struct timer_clocks *clocks) {
    struct scale scale = former_scale(timer, clocks);
    const struct hg_line *line = scale.pace.line;
    s64 real_ns = expiry_of(running, timer), now_ns = now_on(scale);
    s64 parked_ns = hg_parked_ns(timer) + (now_ns - scale.now_ns);
    if (hg_is_stopped(line) && real_ns >= parked_ns)
        timer->deadline =
            narrow(widen((struct hg_time){line->offset_sec + scale.lead_sec, line->offset_nsec}) +
                   (real_ns - parked_ns));
    else if (hg_is_frozen(line) && !hg_is_stopped(line))
        timer->deadline = narrow(reading_on(scale, now_ns) + real_ns - now_ns);
    else
        timer->deadline = narrow(reading_on(scale, real_ns));
    timer->interval = hg_time_of(hg_private_span_ns(line, running->interval_ns));
}

struct hg_timer recall_timer(const struct running_timer *running, const struct hg_timer *saved,
                             const struct timer_clocks *clocks) {
    bool is_date = hg_is_wall_clock(running->clock) && running->flags & HG_ABSOLUTE_TIME;
    struct hg_timer timer = {.name = running->id + 1,
                             .changes = saved->changes,
                             .clock = running->clock,
                             .flags = is_date ? running->flags : HG_ON_TRACK};
    wide_ns periods = -(wide_ns)running->owed;
    if (is_saved_setting(running, saved)) {
        periods = (periods + periods_run(running, saved)) * (saved->merged + 1ll);
        timer.flags = saved->flags & HG_ON_TRACK ? HG_ON_TRACK : timer.flags;
        timer.interval = narrow(interval_of(saved)), timer.deadline = saved->deadline;
        if (!periods)
            timer.missed = saved->missed, timer.flags |= saved->flags & HG_SIGNALLED;
    } else {
        recall_by_former_clock(&timer, running, clocks);
    }
    /* Those that the kernel could not be given are still to be told, unless the gate did that. */
    if (!(timer.flags & HG_SIGNALLED))
        periods -= timer.missed, timer.missed = 0;
    move_deadline(&timer, periods);
    return timer;
}

u64 pass_expiries(struct hg_timer *timer, const struct timer_clocks *clocks) {
    struct scale scale = present_scale(timer, clocks);
    wide_ns overdue_ns = reading_on(scale, now_on(scale)) - widen(timer->deadline);
    wide_ns interval_ns = interval_of(timer), most = (wide_ns)1 << 62;
    if (overdue_ns < 0 || !interval_ns)
        return 0;
    wide_ns periods = overdue_ns / interval_ns + 1;
    timer->deadline = narrow(widen(timer->deadline) + periods * interval_ns);
    return periods < most ? periods : most;
}

void undo_signal(struct hg_timer *timer) {
    move_deadline(timer, -1 - (wide_ns)timer->missed);
}

void time_on(struct hg_timer *timer, enum hg_timer_kind kind, const struct timer_clocks *clocks) {
    struct scale scale = present_scale(timer, clocks);
    timer->interval = narrow(interval_of(timer));
    timer->slack_ns = timer->real_ns = 0;
    move_deadline(timer, 0);
    hg_shift_timer(timer, -scale.lead_sec);
    hg_time_interval(timer, hg_time_expiry(timer, scale.pace, scale.now_ns), kind);
    hg_shift_timer(timer, scale.lead_sec);
}

bool time_in_the_past(struct hg_timer *timer, const struct timer_clocks *clocks) {
    struct scale scale = present_scale(timer, clocks);
    timer->flags &= ~HG_SIGNALLED;
    timer->missed = 0;
    time_on(timer, HG_POSIX_TIMER, clocks);
    return !timer->missed && !timer->merged && timer->real_ns != now_on(scale);
}

void keep_deadline(struct hg_timer *timer, const struct timer_clocks *clocks) {
    struct scale former = former_scale(timer, clocks), scale = present_scale(timer, clocks);
    if (!clocks->page->keeps_deadlines || timer->flags & HG_ON_TRACK)
        return;
    struct hg_time left = narrow(widen(timer->deadline) - reading_on(former, now_on(former)));
    wide_ns latest_ns =
        reading_on(scale, now_on(scale)) + hg_time_span(former.pace.line, hg_span_ns(&left));
    if (latest_ns < widen(timer->deadline))
        timer->deadline = narrow(latest_ns);
}
