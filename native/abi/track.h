/*
 * A track: how a process's steady clocks run, once they have left the machine's. Those are the
 * monotonic, raw and boot clocks. The gate writes tracks to the board: see gate/files/tracks.h.
 */
#pragma once

#include "line.h"

#define HG_TRACKS 16384

/* The machine's own steady clocks. Its entry is never read. */
#define HG_NO_TRACK 0

enum { HG_MONOTONIC_RAW = 4, HG_MONOTONIC_COARSE = 6, HG_BOOTTIME = 7, HG_BOOTTIME_ALARM = 9 };

HG_INLINE bool hg_is_steady_clock(u32 id) {
    const u32 steady = 1 << HG_MONOTONIC | 1 << HG_MONOTONIC_RAW | 1 << HG_MONOTONIC_COARSE |
                       1 << HG_BOOTTIME | 1 << HG_BOOTTIME_ALARM;
    return id <= HG_BOOTTIME_ALARM && (steady >> id & 1);
}

/* From the real monotonic time to the private one. The two lines meet at `line.from_ns`. */
struct hg_course {
    struct hg_line earlier, line;
};

enum hg_track_role {
    HG_TRACK_FREE,
    HG_TRACK_SIDE, /* It keeps its timeline's pace, at a distance from the main one. */
    HG_TRACK_MAIN, /* The one that new programs join. */
};

struct hg_track {
    struct hg_course courses[2];
    /*
     * Bit 1 picks a course. Bit 0 is set before the gate reads the time at which the next will
     * start, so no reading that was accepted by the former is from after that time.
     */
    u32 version;
    u32 timeline;                  /* Whose pace it keeps; 0 for the normal one. */
    u64 held_until_ns;             /* No reader waits for bit 0 beyond this. */
    u64 raw_lead_ns, boot_lead_ns; /* Over the monotonic time. The first may be negative. */
    u64 skip_id;                   /* The last skip that it has made. */
    u32 role;
    u32 spare[5];
};

HG_INLINE const struct hg_course *hg_course_of(const struct hg_track *track, u32 version) {
    return &track->courses[version >> 1 & 1];
}

HG_INLINE const struct hg_line *hg_line_on(const struct hg_course *course, u64 real_ns) {
    return real_ns < course->line.from_ns ? &course->earlier : &course->line;
}

HG_INLINE s64 hg_lead_ns(const struct hg_track *track, u32 clock) {
    return clock == HG_MONOTONIC_RAW                            ? track->raw_lead_ns
           : clock == HG_BOOTTIME || clock == HG_BOOTTIME_ALARM ? track->boot_lead_ns
                                                                : 0;
}

/* `ns` may be negative. */
HG_INLINE void hg_add_ns(struct hg_time *time, s64 ns) {
    struct hg_time span = hg_time_of(ns < 0 ? -ns : ns);
    time->sec += ns < 0 ? -span.sec : span.sec;
    time->nsec += ns < 0 ? -span.nsec : span.nsec;
    if (time->nsec >= HG_BILLION)
        time->sec++, time->nsec -= HG_BILLION;
    else if (time->nsec < 0)
        time->sec--, time->nsec += HG_BILLION;
}

/* What a steady clock reads at a real monotonic time. */
HG_INLINE struct hg_time hg_read_track(const struct hg_track *track, u32 version, u32 clock,
                                       u64 real_ns) {
    struct hg_time time = hg_time_of(real_ns);
    hg_apply_line(hg_line_on(hg_course_of(track, version), real_ns), &time);
    hg_add_ns(&time, hg_lead_ns(track, clock));
    return time;
}

/*
 * The real monotonic time at which a steady clock reaches a deadline; HG_LATEST_NS if it has
 * stopped short of it. For one that it has passed, that is only some time in the past.
 */
HG_INLINE s64 hg_track_deadline(const struct hg_track *track, u32 version, u32 clock,
                                struct hg_time deadline) {
    const struct hg_course *course = hg_course_of(track, version);
    if (deadline.sec >> 48 > 0)
        return HG_LATEST_NS;
    hg_add_ns(&deadline, -hg_lead_ns(track, clock));
    for (const struct hg_line *line = &course->earlier;; line = &course->line) {
        s64 real_ns = hg_reach(line, 0, deadline.sec, deadline.nsec);
        if (line == &course->line || (u64)real_ns <= course->line.from_ns)
            return real_ns;
    }
}
