#include "boot_time.h"

#include "reads.h"
#include "steady.h"

#define LABEL "btime "
#define LABEL_BYTES (sizeof(LABEL) - 1)
#define TRIES 3

/*
 * The real date at which a steady clock read zero. The two clocks cannot be read at once, so the
 * closest pair counts. It errs on the late side: a clock that came from the hardware's has a boot
 * time of exactly a whole second.
 */
static OUT_OF_LINE s64 real_start_ns(u32 clock) {
    s64 start_ns = HG_LATEST_NS;
    for (u32 attempt = 0; attempt < TRIES; attempt++) {
        s64 steady_ns = real_ns(clock), ns = real_ns(HG_REALTIME) - steady_ns;
        start_ns = ns < start_ns ? ns : start_ns;
    }
    return start_ns;
}

/* `start_ns` is that of the monotonic clock on a track, and otherwise that of the boot clock. */
static OUT_OF_LINE s64 private_boot_sec(s64 now_ns, s64 start_ns, bool is_on_track) {
    struct hg_time now, uptime = hg_time_of(now_ns - start_ns);
    struct view view;
    u32 mark;
    do {
        view = look_at_clock(), mark = track_mark();
        now = hg_time_of(now_ns);
        hg_apply_line(hg_line_at(view.page, view.version, now_ns), &now);
        const struct hg_track *track = current_track();
        if (is_on_track)
            uptime = hg_read_track(track, NOW(track->version), HG_BOOTTIME, now_ns - start_ns);
    } while (!is_current(view) || mark != track_mark());
    return now.sec - uptime.sec - (now.nsec < uptime.nsec);
}

/* Both clocks are read for one real moment, since a warp would magnify a gap between two. */
HG_INLINE s64 find_private_boot_sec(s64 boot_ns) {
    bool is_on_track = has_track();
    s64 start_ns = is_on_track ? real_start_ns(HG_MONOTONIC) : boot_ns;
    return private_boot_sec(real_ns(HG_REALTIME), start_ns, is_on_track);
}

/* The blanks go last, where they do not upset a program that cuts the line at its first. */
static OUT_OF_LINE void spell_private(s64 boot_ns, s64 private_sec, u8 *digits) {
    u32 width = HG_DATE_DIGITS - spell_seconds(hg_time_of(boot_ns).sec, digits, HG_DATE_DIGITS);
    u32 blanks = spell_seconds(private_sec, digits, width);
    for (u32 at = 0; at < width; at++)
        digits[at] = at + blanks < width ? digits[at + blanks] : ' ';
}

/* Only the real boot time is replaced, so a seek or a strange file can spoil nothing else. */
static OUT_OF_LINE word replace_digits(struct reading *reading, word at, s64 boot_ns) {
    struct hg_scan *scan = &reading->scan;
    u8 real[HG_DATE_DIGITS];
    u32 blanks = spell_seconds(hg_time_of(boot_ns).sec, real, HG_DATE_DIGITS);
    u32 width = HG_DATE_DIGITS - blanks, done = scan->progress - LABEL_BYTES, count = 0;
    scan->progress = 0;
    for (; done + count < width && at + count < reading->bytes; count++)
        if (*byte_at(reading, at + count) != real[blanks + done + count])
            return 0;
    for (u32 index = 0; index < count; index++)
        *byte_at(reading, at + index) = scan->digits[done + index];
    if (done + count < width)
        scan->progress = LABEL_BYTES + done + count;
    return count;
}

/* Most of the file is digits, which can be passed quickly within the first piece. */
HG_INLINE word skip_to_label(const struct reading *reading, word at) {
    struct piece first = *reading->pieces;
    word end = first.bytes < reading->bytes ? first.bytes : reading->bytes;
    while (at < end && first.start[at] != LABEL[0])
        at++;
    return at;
}

/* The label is nowhere else in the file, so the search need not know where a read began. */
void show_boot_time(struct reading *reading) {
    u8 *progress = &reading->scan.progress;
    for (word at = 0; at < reading->bytes;) {
        if (*progress < LABEL_BYTES) {
            u8 letter = *byte_at(reading, at++);
            *progress = letter == LABEL[*progress] ? *progress + 1 : letter == LABEL[0];
            at = *progress ? at : skip_to_label(reading, at);
            continue;
        }
        s64 boot_ns = real_start_ns(HG_BOOTTIME);
        if (*progress == LABEL_BYTES)
            spell_private(boot_ns, find_private_boot_sec(boot_ns), reading->scan.digits);
        at += replace_digits(reading, at, boot_ns);
    }
}
