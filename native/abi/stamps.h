/* Between the stamps that the kernel keeps, in real time, and the times that a program sees. */
#pragma once

#include "board.h"

/* Later than any stamp that a line can take. */
#define HG_NEVER_NS (0xffffffffull * HG_BILLION)

/* A stamp may be this far ahead of the real time, and yet be one that the kernel made. */
#define HG_STAMP_LEAD_NS (5ull * HG_BILLION)

/* How one clock reads stamps. */
struct hg_lens {
    const struct hg_line *lines;
    const struct hg_pins *pins; /* Null while there are none. */
    u64 born_ns;
    s64 offset_sec; /* For the stamps that lie outside its life. */
    u32 offset_nsec;
    u32 count;
    u32 owner;
};

HG_INLINE struct hg_time hg_reading_at(const struct hg_line *line, u64 real_ns) {
    struct hg_time time = hg_time_of(real_ns);
    hg_apply_line(line, &time);
    return time;
}

HG_INLINE void hg_add_time(struct hg_time *time, s64 sec, s32 nsec) {
    s32 sum = time->nsec + nsec, carry = sum < 0 ? -1 : sum >= (s32)HG_BILLION;
    *time = (struct hg_time){(u64)time->sec + sec + carry, sum - carry * (s32)HG_BILLION};
}

/* Before 1970 is 0. */
HG_INLINE u64 hg_stamp_ns(const struct hg_time *time) {
    return time->sec < 0     ? 0
           : time->sec >> 32 ? HG_NEVER_NS
                             : (u64)(u32)time->sec * HG_BILLION + (u32)time->nsec;
}

/* For `files follow`, and for all that is no file. Holds only while `version` is current. */
HG_INLINE void hg_follow(struct hg_lens *lens, const struct hg_board *board,
                         const struct hg_page *page, u32 version) {
    struct hg_history history = page->histories[version & 1];
    bool has_past = history.count && history.first <= HG_PAST_LINES - history.count;
    *lens = (struct hg_lens){.lines = has_past ? &board->past_lines[history.first]
                                               : &page->lines[version & 1],
                             .count = has_past ? history.count : 1,
                             .pins = board->pins_made ? &board->pins : NULL,
                             .born_ns = history.born_ns ?: HG_NEVER_NS,
                             .owner = page->tenant - 1};
}

/*
 * For `files shift`. At another rate the offset keeps changing, so older stamps move by the one
 * with which the present line began, and only later ones follow that line.
 */
HG_INLINE void hg_shift(struct hg_lens *lens) {
    const struct hg_line *line = &lens->lines[lens->count - 1];
    u64 began_ns = lens->count > 1 ? line->from_ns : lens->born_ns;
    struct hg_time began = hg_time_of(began_ns), offset = began;
    hg_apply_line(line, &offset);
    hg_add_time(&offset, -began.sec, -began.nsec);
    lens->offset_sec = offset.sec, lens->offset_nsec = offset.nsec;
    lens->born_ns = line->rate_whole == 1 && !line->rate_billionths ? HG_NEVER_NS : began_ns;
    lens->lines = line, lens->count = 1;
}

HG_INLINE u64 hg_start_of(const struct hg_lens *lens, const struct hg_line *line) {
    return line == lens->lines ? lens->born_ns : line->from_ns;
}

HG_INLINE u64 hg_start_of_line_at(const struct hg_lens *lens, u64 real_ns) {
    return hg_start_of(lens, hg_line_of_moment(lens->lines, lens->count, real_ns, NULL));
}

/* So that no user can age another's files, a pin holds for its maker's files and clocks alone. */
HG_INLINE const struct hg_pin *hg_find_pin(const struct hg_lens *lens, u64 stamp_ns, u32 owner) {
    const struct hg_pin *pin = hg_first_pin(lens->pins, lens->born_ns, stamp_ns);
    while (pin && !((!pin->uid || pin->uid == lens->owner || pin->uid == owner) &&
                    hg_start_of_line_at(lens, pin->made_ns) == pin->line_ns))
        pin = hg_next_pin(lens->pins, pin + 1, lens->born_ns, stamp_ns);
    return pin;
}

/* `certain_ns` is as late as can be, but before any line that is yet to be published. */
HG_INLINE struct hg_pin hg_make_pin(const struct hg_lens *lens, u64 certain_ns, u64 stamp_ns,
                                    struct hg_time time, u32 uid) {
    u64 line_ns = hg_start_of_line_at(lens, certain_ns);
    return (struct hg_pin){stamp_ns, lens->born_ns, certain_ns, line_ns, time.sec, time.nsec, uid};
}

/* What is known of the thing that bears a stamp. */
struct hg_bearer {
    u64 latest_ns; /* A later stamp is a date that some program has set. */
    u32 owner;
    u32 grain_ns;               /* Its stamps are cut short by up to this much. */
    const struct hg_line *line; /* Of its last stamp, if any: the next is likely to share it. */
};

/* Where a cut stamp could be from either side of a change, it is taken for the later. */
HG_INLINE void hg_read_stamp(const struct hg_lens *lens, struct hg_bearer *bearer,
                             struct hg_time *time) {
    u64 stamp_ns = hg_stamp_ns(time), utmost_ns = stamp_ns + bearer->grain_ns;
    if (utmost_ns >= lens->born_ns && stamp_ns < HG_NEVER_NS) {
        const struct hg_pin *pin = hg_find_pin(lens, stamp_ns, bearer->owner);
        if (pin) {
            *time = (struct hg_time){pin->sec, pin->nsec};
            return;
        }
        if (stamp_ns <= bearer->latest_ns) {
            const struct hg_line *line = bearer->line =
                hg_line_of_moment(lens->lines, lens->count, utmost_ns, bearer->line);
            u64 from_ns = hg_start_of(lens, line);
            if (stamp_ns < from_ns)
                *time = hg_time_of(from_ns);
            return hg_apply_line(line, time);
        }
    }
    hg_add_time(time, lens->offset_sec, lens->offset_nsec);
}
