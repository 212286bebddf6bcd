/* Moving a running timer from one clock to another. */
#include <limits.h>

#include "../../native/abi/deadlines.h"
#include "../../native/gate/clocks/timer_math.h"
#include "clocks.h"

#define DATE_NS SECONDS(2051222400)
#define ID 5
#define NO_SKIP ((struct hg_time){0})

static struct hg_page clock_at(s64 private_ns, s64 rate) {
    return page_of(line_through(NOW_NS, private_ns, rate));
}

static struct running_timer due_in(s64 ns, s64 interval_ns) {
    return (struct running_timer){ID, HG_REALTIME, HG_ABSOLUTE_TIME, NOW_NS + ns, interval_ns, 0, 0,
                                  0};
}

static bool is_set_to(struct hg_timer timer, s64 deadline_ns, s64 interval_ns) {
    return ns_in(timer.deadline) == deadline_ns && ns_in(timer.interval) == interval_ns;
}

/* Its private times fit no clock here, so a result shows whether it was believed. */
static const struct hg_timer NOTE = {.name = ID + 1,
                                     .flags = HG_ABSOLUTE_TIME,
                                     .interval = {7, 0},
                                     .deadline = {1000, 0},
                                     .real_interval_ns = SECONDS(2),
                                     .real_ns = NOW_NS};

static void believes_a_note_that_fits(void) {
    struct hg_page former = clock_at(DATE_NS, RATE(1));
    REPEAT(1000) {
        s64 periods = random_in(0, 1000000), jitter_ns = random_in(-1000000, 1000000);
        struct running_timer running = due_in(SECONDS(2 * periods) + jitter_ns, SECONDS(2));
        CHECK(is_set_to(in_private_time(&running, &NOTE, &former, NOW_NS),
                        SECONDS(1000 + 7 * periods), SECONDS(7)));
    }
}

static void ignores_a_note_of_another_setting(void) {
    struct hg_page former = clock_at(DATE_NS, RATE(3));
    struct running_timer running = due_in(SECONDS(4), SECONDS(2));
    struct hg_timer notes[] = {NOTE, NOTE, NOTE, NOTE, NOTE};
    notes[0].name++;
    notes[1].flags = 0;
    notes[2].real_interval_ns++;
    notes[3].real_ns += SECONDS(1);
    notes[4].real_ns += SECONDS(6);
    for (u32 index = 0; index < HG_COUNT(notes); index++)
        CHECK(is_set_to(in_private_time(&running, &notes[index], &former, NOW_NS),
                        DATE_NS + SECONDS(12), SECONDS(6)));
}

static void leaves_a_timer_as_it_is_on_the_same_clock(void) {
    for (s64 rate = FROZEN; rate <= RATE(4); rate += RATE(1) / 2)
        for (u32 clock = HG_REALTIME; clock <= HG_TAI; clock += HG_TAI) {
            struct hg_page page = clock_at(DATE_NS, rate);
            struct running_timer running = due_in(SECONDS(100), SECONDS(2));
            running.clock = clock;
            struct hg_timer timer = in_private_time(&running, &(struct hg_timer){0}, &page, NOW_NS);
            time_by(&timer, &page, NOW_NS);
            CHECK(timer.real_ns == running.real_ns && timer.real_interval_ns == SECONDS(2));
        }
}

static void times_a_timer_by_a_new_clock(void) {
    struct hg_timer timer = NOTE;
    struct hg_page fast = clock_at(SECONDS(900), RATE(2)), past_it = clock_at(DATE_NS, RATE(1));
    time_by(&timer, &fast, NOW_NS);
    CHECK(timer.real_ns == NOW_NS + SECONDS(50) && timer.real_interval_ns == SECONDS(7) / 2);
    time_by(&timer, &past_it, NOW_NS);
    CHECK(timer.real_ns == 1 && timer.real_interval_ns == SECONDS(7));
}

static void tells_a_step_from_a_change_of_pace(void) {
    struct hg_page former = clock_at(DATE_NS, RATE(1));
    struct hg_page later = clock_at(DATE_NS + SECONDS(1), RATE(1));
    struct hg_page faster = change_pace(former.lines[0], NOW_NS, RATE(60), 1);
    CHECK(is_step(&former, &later, NOW_NS, NO_SKIP) && is_step(&later, &former, NOW_NS, NO_SKIP));
    CHECK(!is_step(&former, &former, NOW_NS, NO_SKIP));
    for (s64 sec = -5; sec <= 5; sec++)
        CHECK(!is_step(&former, &faster, NOW_NS + SECONDS(sec), NO_SKIP));
}

static void fill_with_hostile_words(void *data, size_t bytes) {
    for (size_t at = 0; at < bytes; at += sizeof(u64))
        __builtin_memcpy(data + at, &(u64){hostile_word()}, sizeof(u64));
}

/* A process writes its saved settings, and the clock in the first release's shim. */
static void gives_a_valid_setting_whatever_a_process_wrote(void) {
    REPEAT(30000) {
        struct hg_timer note;
        struct hg_page former = clock_at(DATE_NS, random_rate());
        struct hg_page page = clock_at(DATE_NS, random_in(0, 3) ? random_rate() : FROZEN);
        struct running_timer running = due_in(0, hostile_word() & LLONG_MAX);
        running.real_ns = hostile_word() & LLONG_MAX;
        running.clock = random_in(0, 1) ? HG_TAI : HG_REALTIME;
        fill_with_hostile_words(&note, sizeof(note));
        if (random_in(0, 1))
            fill_with_hostile_words(former.lines, sizeof(former.lines));
        if (random_in(0, 3))
            note.name = ID + 1, note.flags = HG_ABSOLUTE_TIME,
            note.real_interval_ns = running.interval_ns;
        struct hg_timer timer = in_private_time(&running, &note, &former, NOW_NS);
        time_by(&timer, &page, NOW_NS);
        CHECK(timer.name == ID + 1 && timer.clock == running.clock);
        CHECK(timer.real_ns > 0 && timer.real_interval_ns >= 0);
        CHECK(!is_step(&former, &former, NOW_NS, NO_SKIP));
    }
}

int main(void) {
    believes_a_note_that_fits();
    ignores_a_note_of_another_setting();
    leaves_a_timer_as_it_is_on_the_same_clock();
    times_a_timer_by_a_new_clock();
    tells_a_step_from_a_change_of_pace();
    gives_a_valid_setting_whatever_a_process_wrote();
}
