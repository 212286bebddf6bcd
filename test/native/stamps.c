/* Reading and setting file times, over random histories. */
#include <string.h>

#include "../../native/abi/stamp_choice.h"
#include "clocks.h"

#define MOST_LINES 1100
#define DAY_NS SECONDS(86400)
#define ROOT 0
#define ALICE 1000
#define BOB 1001

static struct hg_line lines[MOST_LINES];
static struct hg_pins pins;
static struct hg_lens lens;
static s64 now_ns, unsure_ns;

static s64 random_span_ns(s64 most_ns) {
    return random_in(1, most_ns >> random_in(0, 30));
}

static wide private_now_ns(void) {
    return reading_at(&lines[lens.count - 1], now_ns);
}

static s64 any_rate(void) {
    const s64 usual[] = {RATE(1), RATE(1), FROZEN, RATE(60)};
    return random_in(0, 3) ? usual[random_in(0, 3)] : random_rate();
}

/* A change of pace, a step either way, or a new date, which may be near the real one. */
static void change_clock(void) {
    wide from_ns = lens.count ? private_now_ns() : now_ns;
    wide dates_ns[] = {
        from_ns, from_ns + random_span_ns(400 * DAY_NS), from_ns - random_span_ns(400 * DAY_NS),
        now_ns + random_in(-DAY_NS, DAY_NS) / (1 << random_in(0, 20)), random_date_ns()};
    lines[lens.count] = line_through(now_ns, dates_ns[random_in(0, 4)], any_rate());
    lines[lens.count++].from_ns = now_ns;
    now_ns += random_span_ns(DAY_NS / 10);
}

static void begin_clock(u32 changes) {
    now_ns = (now_ns ?: NOW_NS) % DAY_NS + NOW_NS + 1;
    lens = (struct hg_lens){.lines = lines, .pins = &pins, .born_ns = now_ns};
    REPEAT(1 + changes) change_clock();
}

static wide read_as(u32 owner, u32 grain_ns, wide stamp_ns) {
    struct hg_time time = time_at(stamp_ns);
    const struct hg_line *guess = &lens.lines[random_in(0, lens.count - 1)];
    hg_read_stamp(&lens, &(struct hg_bearer){now_ns + HG_STAMP_LEAD_NS, owner, grain_ns, guess},
                  &time);
    return ns_in(time);
}

static wide read_stamp(wide stamp_ns) {
    return read_as(ROOT, 0, stamp_ns);
}

static bool add_pin(u64 stamp_ns, wide time_ns, u32 uid) {
    return hg_add_pin(&pins,
                      hg_make_pin(&lens, now_ns - unsure_ns, stamp_ns, time_at(time_ns), uid));
}

/* Gives the stamp. */
static wide set_as(struct hg_setting setting, wide time_ns) {
    struct hg_time stamp = time_at(time_ns);
    u64 pinned_ns = hg_choose_stamp(&lens, &setting, &stamp);
    CHECK(!pinned_ns || add_pin(pinned_ns, time_ns, ROOT));
    return pinned_ns ?: ns_in(stamp);
}

static wide set_time(wide time_ns) {
    return set_as((struct hg_setting){now_ns, 1, 0}, time_ns);
}

static s64 random_moment_ns(void) {
    return random_in(lens.born_ns, now_ns);
}

/* What copies, archives and people set. */
static wide random_time_ns(void) {
    wide fresh_ns = read_stamp(random_moment_ns());
    wide times_ns[] = {fresh_ns,
                       ns_in((struct hg_time){time_at(fresh_ns).sec, 0}),
                       fresh_ns + random_in(-100, 100),
                       private_now_ns() + random_span_ns(DAY_NS) - random_span_ns(90 * DAY_NS),
                       random_moment_ns(),
                       now_ns + random_span_ns(800 * DAY_NS),
                       lens.born_ns - random_span_ns(NOW_NS * 2),
                       random_date_ns()};
    return times_ns[random_in(0, HG_COUNT(times_ns) - 1)];
}

static void reads_a_stamp_by_the_line_of_its_moment(void) {
    REPEAT(100) {
        begin_clock(random_in(0, 1) ? 1024 : random_in(0, 5));
        REPEAT(50) {
            const struct hg_line *line = &lines[random_in(0, lens.count - 1)];
            s64 last_ns = line + 1 < lines + lens.count ? (s64)line[1].from_ns - 1 : now_ns;
            s64 between_ns = random_in(line->from_ns, last_ns);
            CHECK(read_stamp(line->from_ns) == reading_at(line, line->from_ns));
            CHECK(read_stamp(between_ns) == reading_at(line, between_ns));
            CHECK(read_stamp(last_ns) == reading_at(line, last_ns));
        }
        wide old_ns = (s64)lens.born_ns - random_span_ns(NOW_NS * 2);
        CHECK(read_stamp(old_ns) == old_ns);
        CHECK(read_stamp(now_ns + DAY_NS) == now_ns + DAY_NS);
    }
}

static void gives_back_what_was_set_whatever_the_clock_does_next(void) {
    wide times_ns[40], stamps_ns[40];
    REPEAT(1500) {
        begin_clock(random_in(0, 99) ? random_in(0, 6) : 1000);
        for (u32 file = 0; file < HG_COUNT(times_ns); file++) {
            stamps_ns[file] = set_time(times_ns[file] = random_time_ns());
            CHECK(read_stamp(stamps_ns[file]) == times_ns[file]);
            now_ns++;
            if (!random_in(0, 9))
                change_clock();
        }
        for (u32 file = 0; file < HG_COUNT(times_ns); file++)
            CHECK(read_stamp(stamps_ns[file]) == times_ns[file]);
    }
    memset(&pins, 0, sizeof(pins));
}

static void gives_back_what_was_set_under_a_shift(void) {
    REPEAT(1000) {
        begin_clock(random_in(0, 3));
        s64 began_ns = lines[lens.count - 1].from_ns, old_ns = random_in(0, began_ns - 1);
        wide offset_ns = reading_at(&lines[lens.count - 1], began_ns) - began_ns;
        wide reading_ns = private_now_ns();
        hg_shift(&lens);
        CHECK(read_stamp(old_ns) == old_ns + offset_ns && read_stamp(now_ns) == reading_ns);
        REPEAT(10) {
            wide time_ns = reading_ns + random_span_ns(DAY_NS) - random_span_ns(DAY_NS);
            CHECK(read_stamp(set_time(time_ns)) == time_ns);
        }
    }
}

static void stores_a_fresh_time_as_a_real_one(void) {
    REPEAT(2000) {
        begin_clock(random_in(0, 6));
        wide fresh_ns = read_stamp(random_moment_ns());
        wide stamp_ns = set_time(fresh_ns - random_in(0, 1) * random_in(0, SECONDS(2) - 1));
        CHECK(stamp_ns >= lens.born_ns && stamp_ns <= now_ns + 2 * HG_PIN_DISTANCE_NS);
    }
}

static void follow_from_2035(s64 rate) {
    begin_clock(0);
    lines[0] = line_through(lens.born_ns, SECONDS(2051222400), rate);
    lines[0].from_ns = lens.born_ns;
    now_ns = lens.born_ns + SECONDS(100);
}

static void stores_another_date_as_it_is(void) {
    follow_from_2035(RATE(1));
    const s64 dates_ns[] = {-DAY_NS, SECONDS(946684799) + 5, NOW_NS + 100 * DAY_NS,
                            SECONDS(2051222400) - 40 * DAY_NS};
    for (u32 index = 0; index < HG_COUNT(dates_ns); index++)
        CHECK(set_time(dates_ns[index]) == dates_ns[index]);
}

static void leaves_the_file_whose_real_time_is_copied(void) {
    follow_from_2035(RATE(1));
    s64 stamp_ns = lens.born_ns + SECONDS(50);
    wide before_ns = read_stamp(stamp_ns), copy_ns = set_time(stamp_ns);
    CHECK(read_stamp(copy_ns) == stamp_ns && read_stamp(stamp_ns) == before_ns);
    CHECK(time_at(copy_ns).sec == time_at(stamp_ns).sec);
}

static void tells_neighbouring_nanoseconds_apart(void) {
    static wide stamps_ns[5000];
    follow_from_2035(RATE(60));
    for (u32 step = 0; step < HG_COUNT(stamps_ns); step++)
        stamps_ns[step] = set_time(SECONDS(2051222410) + step);
    for (u32 step = 0; step < HG_COUNT(stamps_ns); step++)
        CHECK(read_stamp(stamps_ns[step]) == SECONDS(2051222410) + step);
}

static void stores_no_more_than_an_older_call_can(void) {
    REPEAT(2000) {
        begin_clock(random_in(0, 3));
        u32 grain_ns = random_in(0, 1) ? 1000 : HG_BILLION;
        wide fresh_ns = read_stamp(random_moment_ns());
        wide time_ns = fresh_ns - time_at(fresh_ns).nsec % grain_ns;
        wide stamp_ns = set_as((struct hg_setting){now_ns, grain_ns, 0}, time_ns);
        CHECK(stamp_ns % grain_ns == 0 && read_stamp(stamp_ns) == time_ns);
        CHECK(stamp_ns >= lens.born_ns && stamp_ns <= now_ns + SECONDS(2));
    }
}

static void keeps_a_time_that_is_set_while_the_clock_is_being_changed(void) {
    follow_from_2035(RATE(1));
    s64 change_ns = now_ns - 1000;
    wide time_ns = private_now_ns();
    unsure_ns = 1001;
    wide stamp_ns = set_as((struct hg_setting){now_ns, 1, time_at(change_ns).sec}, time_ns);
    unsure_ns = 0;
    lines[1] = line_through(change_ns, time_ns + DAY_NS, RATE(1));
    lines[1].from_ns = change_ns, lens.count = 2;
    CHECK(read_stamp(stamp_ns) == time_ns && read_stamp(now_ns) == time_ns + DAY_NS + 1000);
}

static void takes_a_cut_stamp_for_the_later_side_of_a_change(void) {
    follow_from_2035(RATE(1));
    s64 second_ns = SECONDS(time_at(lens.born_ns).sec);
    CHECK(read_as(ROOT, HG_BILLION, second_ns) == SECONDS(2051222400));
    CHECK(read_as(ROOT, HG_BILLION, second_ns - SECONDS(2)) == second_ns - SECONDS(2));
}

static void keeps_a_users_pin_from_the_files_of_others(void) {
    follow_from_2035(RATE(1));
    wide fresh_ns = read_stamp(now_ns);
    CHECK(add_pin(now_ns, 0, ALICE) && !add_pin(now_ns, 1, BOB));
    CHECK(read_as(ALICE, 0, now_ns) == 0);
    CHECK(read_as(BOB, 0, now_ns) == fresh_ns && read_as(ROOT, 0, now_ns) == fresh_ns);
    lens.owner = ALICE;
    CHECK(read_as(ROOT, 0, now_ns) == 0);
}

static void keeps_a_pin_from_the_histories_that_have_parted(void) {
    follow_from_2035(RATE(60));
    wide shared_ns = private_now_ns() - 1, shared_stamp_ns = set_time(shared_ns);
    lines[1] = line_through(++now_ns, SECONDS(1451606400), RATE(60));
    lines[1].from_ns = now_ns;
    now_ns += SECONDS(10);
    for (u32 maker = 1; maker <= 2; maker++) {
        lens.count = maker;
        wide time_ns = private_now_ns() - 1, stamp_ns = set_time(time_ns);
        CHECK(read_stamp(stamp_ns) == time_ns && read_stamp(shared_stamp_ns) == shared_ns);
        lens.count = 3 - maker;
        CHECK(read_stamp(stamp_ns) == reading_at(&lines[lens.count - 1], stamp_ns));
    }
}

static void keeps_room_for_roots_pins(void) {
    memset(&pins, 0, sizeof(pins));
    follow_from_2035(RATE(1));
    u32 made = 0;
    REPEAT(HG_PIN_SLOTS) made += add_pin(random_moment_ns(), 0, ALICE);
    CHECK(made > HG_PIN_SLOTS / 3 && made <= HG_PIN_SLOTS / 2);
    REPEAT(20000) {
        s64 stamp_ns = random_moment_ns();
        CHECK(add_pin(stamp_ns, 7, ROOT) && read_stamp(stamp_ns) == 7);
    }
}

int main(void) {
    reads_a_stamp_by_the_line_of_its_moment();
    gives_back_what_was_set_whatever_the_clock_does_next();
    gives_back_what_was_set_under_a_shift();
    stores_a_fresh_time_as_a_real_one();
    stores_another_date_as_it_is();
    leaves_the_file_whose_real_time_is_copied();
    tells_neighbouring_nanoseconds_apart();
    stores_no_more_than_an_older_call_can();
    keeps_a_time_that_is_set_while_the_clock_is_being_changed();
    takes_a_cut_stamp_for_the_later_side_of_a_change();
    keeps_a_users_pin_from_the_files_of_others();
    keeps_a_pin_from_the_histories_that_have_parted();
    keeps_room_for_roots_pins();
}
