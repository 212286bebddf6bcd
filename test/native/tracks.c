/* Changing a track's pace, and finding when it reaches a deadline. */
#include "../../native/gate/files/steering.h"
#include "../../native/now.h"
#include "clocks.h"

static wide reading(const struct hg_track *track, u32 clock, s64 real_ns) {
    return ns_in(hg_read_track(track, track->version, clock, real_ns));
}

static void steer(struct hg_track *track, s64 rate, s64 from_ns, s64 leap_ns) {
    struct hg_line pace = line_through(0, 0, rate);
    steer_track(track, &pace, from_ns, time_at(leap_ns));
    CHECK(track->version % 2 == 0);
}

static s64 start_of(const struct hg_track *track) {
    return hg_course_of(track, track->version)->line.from_ns;
}

static void a_new_track_is_never_behind_the_machine(void) {
    const u32 clocks[] = {HG_MONOTONIC, HG_MONOTONIC_RAW, HG_BOOTTIME};
    struct hg_track track = real_track();
    for (u32 at = 0; at < HG_COUNT(clocks); at++) {
        s64 before_ns = now_ns(clocks[at]);
        CHECK(reading(&track, clocks[at], now_ns(CLOCK_MONOTONIC)) >= before_ns);
    }
}

static void a_change_of_pace_keeps_every_reading_up_to_its_start(void) {
    struct hg_track track = real_track();
    REPEAT(5000) {
        struct hg_track former = track;
        s64 rate = random_in(0, 5) ? random_rate() : FROZEN, asked_ns = now_ns(CLOCK_MONOTONIC);
        while (now_ns(CLOCK_MONOTONIC) <= start_of(&track))
            continue;
        steer(&track, rate, asked_ns + random_in(-20000, 20000), 0);
        s64 from_ns = start_of(&track);
        if (from_ns == start_of(&former))
            continue;
        CHECK(from_ns > asked_ns);
        for (s64 at_ns = from_ns - 2; at_ns <= from_ns; at_ns++)
            CHECK(reading(&track, HG_BOOTTIME, at_ns) == reading(&former, HG_BOOTTIME, at_ns));
        CHECK(reading(&track, HG_MONOTONIC, from_ns + HG_BILLION) ==
              reading(&track, HG_MONOTONIC, from_ns) + rate);
    }
}

static void a_leap_outlasts_a_change_that_is_still_to_come(void) {
    struct hg_track track = real_track();
    s64 from_ns = now_ns(CLOCK_MONOTONIC) + SECONDS(1000);
    steer(&track, RATE(5), from_ns, 0);
    steer(&track, RATE(5), 0, SECONDS(60) + 7);
    CHECK(reading(&track, HG_MONOTONIC, from_ns - 1) == from_ns - 1 + SECONDS(60) + 7);
    CHECK(reading(&track, HG_MONOTONIC, from_ns + 1) == from_ns + 5 + SECONDS(60) + 7);
}

static void a_change_that_a_gate_left_half_made_is_made_again(void) {
    struct hg_track track = real_track();
    track.version = 5;
    track.courses[1] = (struct hg_course){0};
    steer(&track, RATE(1), 0, 1);
    CHECK(reading(&track, HG_MONOTONIC, 100) == 101);
}

static void a_deadline_is_reached_at_the_first_nanosecond_that_reads_it(void) {
    REPEAT(5000) {
        struct hg_track track = real_track();
        s64 from_ns = now_ns(CLOCK_MONOTONIC) + SECONDS(1000);
        u32 clock = random_in(0, 1) ? HG_MONOTONIC : HG_MONOTONIC_RAW;
        steer(&track, random_rate(), from_ns, random_in(0, SECONDS(100000)));
        wide deadline_ns = reading(&track, clock, from_ns + random_in(-SECONDS(9), SECONDS(9)));
        s64 reached_ns = hg_track_deadline(&track, track.version, clock, time_at(deadline_ns));
        CHECK(reading(&track, clock, reached_ns) >= deadline_ns);
        CHECK(reading(&track, clock, reached_ns - 1) < deadline_ns);
    }
}

static void a_stopped_track_reaches_nothing_later(void) {
    struct hg_track track = real_track();
    steer(&track, FROZEN, 0, 0);
    s64 from_ns = start_of(&track);
    CHECK(hg_track_deadline(&track, track.version, HG_MONOTONIC, time_at(from_ns)) == from_ns);
    CHECK(hg_track_deadline(&track, track.version, HG_MONOTONIC, time_at(from_ns + 1)) ==
          HG_LATEST_NS);
}

int main(void) {
    a_new_track_is_never_behind_the_machine();
    a_change_of_pace_keeps_every_reading_up_to_its_start();
    a_leap_outlasts_a_change_that_is_still_to_come();
    a_change_that_a_gate_left_half_made_is_made_again();
    a_deadline_is_reached_at_the_first_nanosecond_that_reads_it();
    a_stopped_track_reaches_nothing_later();
}
