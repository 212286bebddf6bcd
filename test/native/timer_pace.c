/* Timers on a track: setting them in real time, and finding their private deadlines again. */
#include <limits.h>

#include "../../native/abi/timer_pace.h"
#include "../../native/abi/deadlines.h"
#include "../../native/gate/clocks/timer_math.h"
#include "clocks.h"

#define UPTIME_NS SECONDS(5000)
#define START_NS SECONDS(70000)
#define HOUR_NS SECONDS(3600)
#define ID 5

static const struct hg_timer NO_NOTE;
static struct hg_page page;
static struct hg_track former, track;
static struct timer_clocks clocks = {&page, &page, &former, &track, NOW_NS, UPTIME_NS};

static wide private_now(void) {
    return ns_in(hg_read_track(&track, 0, HG_MONOTONIC, clocks.steady_ns));
}

static struct hg_line warped(s64 real_ns, wide private_ns, s64 rate) {
    struct hg_line line = line_through(real_ns, private_ns, rate);
    line.flags = HG_LINE_WARPED;
    return line;
}

static void change_track(wide private_ns, s64 rate) {
    struct hg_line line = warped(clocks.steady_ns, private_ns, rate);
    former = track;
    track.courses[0] = (struct hg_course){line, line};
}

static struct hg_timer armed(enum hg_timer_kind kind, s64 left_ns, s64 interval_ns) {
    struct hg_timer timer = {.name = ID + 1,
                             .clock = HG_MONOTONIC,
                             .flags = HG_ON_TRACK,
                             .interval = time_at(interval_ns),
                             .deadline = time_at(private_now() + left_ns)};
    time_on(&timer, kind, &clocks);
    return timer;
}

static struct running_timer in_kernel(const struct hg_timer *timer, s64 periods) {
    s64 real_ns = timer->real_ns + periods * timer->real_interval_ns;
    return (struct running_timer){ID, HG_MONOTONIC, 0, real_ns, timer->real_interval_ns, real_ns, 0,
                                  0};
}

static void is_never_early(void) {
    REPEAT(3000) {
        change_track(START_NS, random_in(RATE(1) / 1000, RATE(1000000) >> random_in(0, 29)));
        enum hg_timer_kind kind = random_in(0, HG_TIMER_KINDS - 1);
        s64 interval_ns = random_in(1, HOUR_NS >> random_in(0, 40)), periods = random_in(0, 100);
        struct hg_timer timer = armed(kind, random_in(1, HOUR_NS), interval_ns);
        const struct hg_line *line = &track.courses[0].line;
        /* A reading may be a nanosecond short. */
        CHECK(reading_at(line, in_kernel(&timer, periods).real_ns) + (periods > 0) >=
              ns_in(timer.deadline) + (wide)periods * (timer.merged + 1) * interval_ns);
        CHECK(reading_at(line, timer.real_ns - 1) < ns_in(timer.deadline));
        CHECK(timer.real_interval_ns > 0);
        CHECK(kind != HG_ITIMER || timer.real_interval_ns % HG_NS_PER_US == 0);
        CHECK(kind == HG_TIMERFD ||
              timer.real_interval_ns >= hg_least(interval_ns, HG_SHORTEST_SIGNAL_NS) - 1);
    }
}

static void gains_no_error_from_many_changes(void) {
    change_track(START_NS, RATE(1));
    struct hg_timer timer = armed(HG_TIMERFD, HOUR_NS, SECONDS(7) + 1);
    wide first_ns = ns_in(timer.deadline);
    u64 expiries = 0;
    REPEAT(3000) {
        struct running_timer running = in_kernel(&timer, 0);
        change_track(private_now() + random_in(0, SECONDS(20)),
                     random_in(0, 3) ? random_in(RATE(1) / 1000, RATE(1000)) : FROZEN);
        timer = recall_timer(&running, &timer, &clocks);
        expiries += pass_expiries(&timer, &clocks);
        time_on(&timer, HG_TIMERFD, &clocks);
        CHECK(ns_in(timer.deadline) == first_ns + (wide)expiries * (SECONDS(7) + 1));
        CHECK(ns_in(timer.deadline) > private_now() && timer.real_ns > clocks.steady_ns);
    }
    CHECK(expiries == (u64)((private_now() - first_ns) / (SECONDS(7) + 1) + 1));
}

static void counts_the_periods_that_the_kernel_has_run(void) {
    change_track(START_NS, RATE(600));
    struct hg_timer timer = armed(HG_POSIX_TIMER, HOUR_NS, SECONDS(1));
    struct running_timer running = in_kernel(&timer, 1000);
    running.owed = 10;
    CHECK(ns_in(recall_timer(&running, &timer, &clocks).deadline) ==
          START_NS + HOUR_NS + SECONDS(990));
    running.steady_ns += timer.real_interval_ns / 2;
    CHECK(!is_saved_setting(&running, &timer));
    timer.slack_ns = timer.real_interval_ns / 2;
    CHECK(is_saved_setting(&running, &timer));
}

static void keeps_a_parked_timer_without_its_note(void) {
    change_track(START_NS, FROZEN);
    struct hg_timer timer = armed(HG_ITIMER, HOUR_NS + 1, SECONDS(7));
    struct running_timer running = in_kernel(&timer, 0);
    CHECK(timer.real_ns > HG_PARKED_NS);
    change_track(START_NS, RATE(100));
    timer = recall_timer(&running, &NO_NOTE, &clocks);
    CHECK(ns_in(timer.deadline) == START_NS + HOUR_NS + 1 && ns_in(timer.interval) == SECONDS(7));
}

static void keeps_what_is_left_on_another_track(void) {
    change_track(START_NS, RATE(2));
    struct hg_timer timer = armed(HG_ITIMER, HOUR_NS, 0);
    struct running_timer running = in_kernel(&timer, 0);
    change_track(100 * START_NS, RATE(50));
    align_track(&former, &track, clocks.steady_ns);
    CHECK(ns_in(recall_timer(&running, &NO_NOTE, &clocks).deadline) == 100 * START_NS + HOUR_NS);
}

static void takes_the_slower_interval_until_a_change_of_pace(void) {
    const s64 rates[][3] = {{1, 10, SECONDS(1)}, {10, 1, SECONDS(1)}, {1, 0, HG_FOREVER_NS}};
    for (u32 index = 0; index < HG_COUNT(rates); index++) {
        change_track(START_NS, RATE(rates[index][0]));
        struct hg_course *course = &track.courses[0];
        s64 from_ns = clocks.steady_ns + SECONDS(5);
        course->line =
            warped(from_ns, reading_at(&course->earlier, from_ns), RATE(rates[index][1]));
        course->line.from_ns = from_ns;
        CHECK(armed(HG_TIMERFD, SECONDS(1), SECONDS(1)).real_interval_ns == rates[index][2]);
    }
}

static void lets_the_kernel_count_overruns_where_it_can(void) {
    change_track(START_NS, RATE(1));
    struct hg_timer set = armed(HG_POSIX_TIMER, SECONDS(60), SECONDS(60)), timer = set;
    change_track(START_NS + HOUR_NS, RATE(1));
    CHECK(time_in_the_past(&timer, &clocks) && timer.real_ns == set.real_ns - HOUR_NS);
    CHECK(ns_in(time_skipped(&clocks)) == HOUR_NS);
    timer = set;
    change_track(START_NS + 24 * HOUR_NS, RATE(1));
    CHECK(!time_in_the_past(&timer, &clocks) && timer.missed == 24 * 60 - 1);
    struct running_timer running = in_kernel(&timer, 0);
    CHECK(ns_in(recall_timer(&running, &timer, &clocks).deadline) == ns_in(set.deadline));
}

static void gives_a_valid_setting_whatever_a_process_wrote(void) {
    REPEAT(20000) {
        u64 words[sizeof(struct hg_timer) / sizeof(u64)];
        struct hg_timer note;
        for (u32 index = 0; index < HG_COUNT(words); index++)
            words[index] = hostile_word();
        __builtin_memcpy(&note, words, sizeof(note));
        change_track(START_NS, random_in(0, 3) ? random_rate() : FROZEN);
        page = page_of(warped(NOW_NS, random_date_ns(), random_in(0, 3) ? random_rate() : FROZEN));
        page.keeps_deadlines = random_in(0, 1);
        note.name = ID + 1, note.real_ns &= LLONG_MAX, note.real_interval_ns &= LLONG_MAX;
        struct running_timer running = in_kernel(&note, 0);
        running.clock = random_in(0, 1) ? HG_TAI : HG_MONOTONIC;
        running.flags = HG_ABSOLUTE_TIME, running.owed = random_in(0, 0xffff);
        struct hg_timer timer = recall_timer(&running, &note, &clocks), past = timer;
        keep_deadline(&timer, &clocks);
        time_in_the_past(&past, &clocks);
        pass_expiries(&timer, &clocks);
        time_on(&timer, random_in(0, HG_TIMER_KINDS - 1), &clocks);
        time_on(&note, HG_POSIX_TIMER, &clocks);
        CHECK(timer.real_ns > 0 && timer.real_interval_ns >= 0 && past.real_ns > 0);
    }
}

int main(void) {
    is_never_early();
    gains_no_error_from_many_changes();
    counts_the_periods_that_the_kernel_has_run();
    keeps_a_parked_timer_without_its_note();
    keeps_what_is_left_on_another_track();
    takes_the_slower_interval_until_a_change_of_pace();
    lets_the_kernel_count_overruns_where_it_can();
    gives_a_valid_setting_whatever_a_process_wrote();
}
