/* From the real time to the private one, and back. */
#include <limits.h>
#include <time.h>

#include "clocks.h"

#define LAST_REAL_NS (SECONDS(1ll << 32) - 1)

static s64 reach(const struct hg_line *line, wide private_ns) {
    struct hg_time time = time_at(private_ns);
    return hg_reach(line, NOW_NS, time.sec, time.nsec);
}

static void knows_the_wall_clocks(void) {
    for (int id = -64; id < 128; id++)
        CHECK(hg_is_wall_clock(id) == (id == CLOCK_REALTIME || id == CLOCK_REALTIME_COARSE ||
                                       id == CLOCK_REALTIME_ALARM || id == CLOCK_TAI));
}

static void reads_at_most_a_nanosecond_short(void) {
    REPEAT(50000) {
        s64 rate = random_rate(), real_ns = random_in(0, LAST_REAL_NS);
        s64 second_ns = real_ns - real_ns % HG_BILLION;
        struct hg_line line = line_through(NOW_NS, random_date_ns(), rate);
        wide offset_ns = ns_in((struct hg_time){line.offset_sec, line.offset_nsec});
        wide short_ns = offset_ns + (wide)real_ns * rate / HG_BILLION - reading_at(&line, real_ns);
        CHECK(short_ns == 0 || short_ns == 1);
        CHECK(reading_at(&line, second_ns) == offset_ns + (wide)second_ns * rate / HG_BILLION);
        CHECK(!second_ns || reading_at(&line, second_ns - 1) <= reading_at(&line, second_ns));
    }
}

static void reaches_a_time_at_the_first_nanosecond_that_reads_it(void) {
    REPEAT(20000) {
        s64 rate = random_rate(), real_ns = random_in(SECONDS(10), LAST_REAL_NS - SECONDS(10));
        struct hg_line line = line_through(NOW_NS, random_date_ns(), rate);
        /* A fast clock skips most times, so the deadline need not be one that it shows. */
        wide deadline_ns = reading_at(&line, real_ns) + random_in(0, rate / HG_BILLION + 1);
        s64 reached_ns = reach(&line, deadline_ns);
        CHECK(reading_at(&line, reached_ns) >= deadline_ns);
        CHECK(reading_at(&line, reached_ns - 1) < deadline_ns);
    }
}

static void lets_a_frozen_wait_last_as_long_as_it_is_ahead(void) {
    REPEAT(1000) {
        wide frozen_ns = random_date_ns();
        s64 ahead_ns = random_in(-SECONDS(1000000), SECONDS(1000000));
        struct hg_line line = line_through(NOW_NS, frozen_ns, FROZEN);
        CHECK(reading_at(&line, random_in(0, LAST_REAL_NS)) == frozen_ns);
        CHECK(reach(&line, frozen_ns + ahead_ns) == NOW_NS + ahead_ns);
    }
}

static void saturates_at_both_ends(void) {
    const s64 far_secs[] = {1ll << 34, (1ll << 48) - 1, 1ll << 48, LLONG_MAX};
    for (s64 rate = FROZEN; rate <= RATE(2); rate += RATE(1) / 2) {
        struct hg_line behind = line_through(NOW_NS, 0, rate);
        struct hg_line ahead = line_through(NOW_NS, (wide)NOW_NS * 100, rate);
        CHECK(reach(&ahead, 0) == 1);
        for (u32 index = 0; index < HG_COUNT(far_secs); index++) {
            s64 real_ns = hg_reach(&behind, NOW_NS, far_secs[index], HG_BILLION - 1);
            CHECK(hg_has_own_rate(&behind) ? real_ns == LAST_REAL_NS + 1 : real_ns == HG_LATEST_NS);
        }
    }
    CHECK(hg_ns_of(HG_LATEST_SEC - 1, HG_BILLION - 1) == HG_LATEST_NS - 1);
    CHECK(hg_ns_of(LLONG_MAX, 1) == HG_LATEST_NS && hg_ns_of(LLONG_MIN, 0) == -HG_LATEST_NS);
}

static s64 real_span(s64 rate, s64 ns) {
    struct hg_line line = line_through(NOW_NS, random_date_ns(), rate);
    struct hg_time span = time_at(ns);
    return hg_real_span(&line, &span);
}

static void scales_a_span(void) {
    CHECK(real_span(RATE(2), SECONDS(3)) == SECONDS(3) / 2);
    CHECK(real_span(RATE(1) / 4, SECONDS(3)) == SECONDS(12));
    CHECK(real_span(RATE(1), 7) == 7 && real_span(FROZEN, 7) == 7);
    /* An interval of 0 would make a periodic timer fire only once. */
    CHECK(real_span(RATE(1000000), 1) == 1 && real_span(RATE(1000000), 0) == 0);
}

int main(void) {
    knows_the_wall_clocks();
    reads_at_most_a_nanosecond_short();
    reaches_a_time_at_the_first_nanosecond_that_reads_it();
    lets_a_frozen_wait_last_as_long_as_it_is_ahead();
    saturates_at_both_ends();
    scales_a_span();
}
