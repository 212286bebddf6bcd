#include "steering.h"

#include "../../now.h"

#define HOLD_NS (250 * NS_PER_MS)
/* A processor may take its time stamp a little after it has loaded the version. */
#define MARGIN_NS 5000
/* The raw clock drifts from the monotonic one while processes are moved. */
#define DRIFT_NS 50000
#define TRIES 3

/* Two clocks cannot be read at once, so the closest pair counts. It errs on the late side. */
static s64 lead_of(u32 clock) {
    s64 least_ns = HG_LATEST_NS;
    for (int attempt = 0; attempt < TRIES; attempt++) {
        s64 monotonic_ns = now_ns(CLOCK_MONOTONIC), ns = now_ns(clock) - monotonic_ns;
        least_ns = ns < least_ns ? ns : least_ns;
    }
    return least_ns;
}

struct hg_track real_track(void) {
    const struct hg_line line = {.rate_whole = 1, .flags = HG_LINE_WARPED};
    return (struct hg_track){.courses = {{line, line}, {line, line}},
                             .raw_lead_ns = lead_of(HG_MONOTONIC_RAW) + DRIFT_NS,
                             .boot_lead_ns = lead_of(HG_BOOTTIME)};
}

static void move_line(struct hg_line *line, struct hg_time by) {
    struct hg_time offset = {line->offset_sec + by.sec, line->offset_nsec};
    hg_add_ns(&offset, by.nsec);
    line->offset_sec = offset.sec, line->offset_nsec = offset.nsec;
}

static struct hg_line line_meeting(const struct hg_line *former, const struct hg_line *pace,
                                   s64 at_ns) {
    struct hg_line line = {0, 0, pace->rate_whole, pace->rate_billionths, HG_LINE_WARPED, at_ns};
    struct hg_time wanted = hg_time_of(at_ns), found = wanted;
    hg_apply_line(former, &wanted);
    hg_apply_line(&line, &found);
    move_line(&line, (struct hg_time){wanted.sec - found.sec, wanted.nsec - found.nsec});
    return line;
}

void steer_track(struct hg_track *track, const struct hg_line *pace, s64 from_ns,
                 struct hg_time leap) {
    u32 held = track->version | 1;
    struct hg_course course = *hg_course_of(track, held);
    track->held_until_ns = now_ns(CLOCK_MONOTONIC) + HOLD_NS;
    __atomic_store_n(&track->version, held, __ATOMIC_SEQ_CST);
    s64 present_ns = now_ns(CLOCK_MONOTONIC) + MARGIN_NS;
    if (!hg_has_same_rate(&course.line, pace)) {
        course.earlier = *hg_line_on(&course, present_ns);
        course.line =
            line_meeting(&course.earlier, pace, from_ns > present_ns ? from_ns : present_ns);
    }
    move_line(&course.earlier, leap);
    move_line(&course.line, leap);
    *(struct hg_course *)hg_course_of(track, held + 1) = course;
    __atomic_store_n(&track->version, held + 1, __ATOMIC_SEQ_CST);
}
