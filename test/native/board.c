/* A clock's page: two lines, and the lead of TAI. */
#include <limits.h>

#include "clocks.h"

#define CHANGE_NS (NOW_NS + SECONDS(10))

/* Running processes map the board of a later release. */
_Static_assert(sizeof(struct hg_page) == 128 && offsetof(struct hg_page, version) == 72, "a page");
_Static_assert(offsetof(struct hg_board, answers) == 128, "the answers");
_Static_assert(offsetof(struct hg_board, pages) == 128 + 4096, "the pages");

static s64 due(const struct hg_page *page, u32 clock, wide private_ns, s64 now_ns) {
    struct hg_time deadline = time_at(private_ns);
    return hg_real_deadline(page, page->version, clock, &deadline, now_ns);
}

static wide page_reading_at(const struct hg_page *page, s64 real_ns) {
    return reading_at(hg_line_at(page, page->version, real_ns), real_ns);
}

static void changes_line_exactly_at_from_ns(void) {
    for (u32 version = 0; version < 4; version++) {
        struct hg_page page =
            change_pace(line_through(NOW_NS, 0, RATE(1)), CHANGE_NS, RATE(2), version);
        CHECK(hg_line_at(&page, version, CHANGE_NS - 1)->rate_whole == 1);
        CHECK(hg_line_at(&page, version, CHANGE_NS)->rate_whole == 2);
    }
}

static void finds_a_deadline_on_either_side_of_a_change(void) {
    REPEAT(10000) {
        struct hg_line earlier = line_through(NOW_NS, random_date_ns(), random_rate());
        struct hg_page page = change_pace(earlier, CHANGE_NS, random_rate(), random_word());
        s64 real_ns = CHANGE_NS + random_in(-SECONDS(8), SECONDS(8)) / (1ll << random_in(0, 33));
        wide deadline_ns = page_reading_at(&page, real_ns);
        s64 due_ns = due(&page, HG_REALTIME, deadline_ns, NOW_NS);
        CHECK(page_reading_at(&page, due_ns) >= deadline_ns);
        CHECK(page_reading_at(&page, due_ns - 1) < deadline_ns);
    }
}

static void counts_from_a_pause_that_is_to_come(void) {
    struct hg_page page = change_pace(line_through(NOW_NS, 0, RATE(2)), CHANGE_NS, FROZEN, 1);
    CHECK(due(&page, HG_REALTIME, SECONDS(8), NOW_NS) == NOW_NS + SECONDS(4));
    CHECK(due(&page, HG_REALTIME, SECONDS(23), NOW_NS) == CHANGE_NS + SECONDS(3));
    CHECK(due(&page, HG_REALTIME, SECONDS(23), CHANGE_NS + SECONDS(5)) == CHANGE_NS + SECONDS(8));
}

static void follows_a_clock_that_is_to_resume(void) {
    struct hg_page page = change_pace(line_through(NOW_NS, 0, FROZEN), CHANGE_NS, RATE(2), 1);
    CHECK(due(&page, HG_REALTIME, SECONDS(4), NOW_NS) == NOW_NS + SECONDS(4));
    CHECK(due(&page, HG_REALTIME, SECONDS(30), NOW_NS) == CHANGE_NS + SECONDS(15));
}

static void keeps_the_lead_of_tai_at_any_rate(void) {
    const s64 lead_ns = SECONDS(TAI_LEAD_SEC);
    REPEAT(2000) {
        wide date_ns = random_date_ns(), deadline_ns = date_ns + random_in(0, SECONDS(100));
        s64 rate = random_in(0, 9) ? random_rate() : FROZEN;
        struct hg_page page = page_of(line_through(NOW_NS, date_ns, rate));
        s64 utc_ns = due(&page, HG_REALTIME, deadline_ns, NOW_NS);
        CHECK(due(&page, HG_TAI, deadline_ns + lead_ns, NOW_NS) == utc_ns + lead_ns);
        CHECK(due(&page, HG_REALTIME_ALARM, deadline_ns, NOW_NS) == utc_ns);
    }
    struct hg_page page = page_of(line_through(NOW_NS, 0, RATE(1)));
    CHECK(due(&page, HG_TAI, (wide)LLONG_MAX * HG_BILLION, NOW_NS) >= HG_LATEST_NS);
}

int main(void) {
    changes_line_exactly_at_from_ns();
    finds_a_deadline_on_either_side_of_a_change();
    counts_from_a_pause_that_is_to_come();
    follows_a_clock_that_is_to_resume();
    keeps_the_lead_of_tai_at_any_rate();
}
