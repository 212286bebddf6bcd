/*
 * The board: one file that the gate writes, and that every runtime maps to read. It holds a page
 * for each clock in use, the gate's answers, and the clocks' histories, which the daemon writes.
 * Processes outlive releases, so its layout is fixed.
 */
#pragma once

#include "ask.h"
#include "history.h"
#include "line.h"
#include "pins.h"
#include "track.h"

#define HG_MAX_CLOCKS 65536
#define HG_ANSWERS 1024

#define HG_NO_SHORT_CUT 1

/* The usual line, in one word that a reader loads at once: rate 1, and whole microseconds. */
union hg_short_cut {
    struct {
        u32 nsec; /* Or HG_NO_SHORT_CUT. */
        s32 sec;
    };
    u64 word;
};

struct hg_page {
    struct hg_line lines[2]; /* Bit 0 of version picks one; the other is free to be rewritten. */
    union hg_short_cut short_cut;
    u32 version;
    s32 tai_sec;
    u32 clock_id;                   /* 0 for the real time, and for a page that is free. */
    u32 tenant;                     /* The user whose clocks it has held, plus one. */
    u32 keeps_deadlines;            /* HourGlass is going, so no wait may grow longer. */
    u32 timeline;                   /* Of its clock, or 0. */
    struct hg_history histories[2]; /* Picked as the lines are. */
};

/* The page of the real time. */
#define HG_REAL_PAGE 0

struct hg_board {
    u32 gate, guard; /* Their ids, which the kernel takes out when they die: robust futexes. */
    u64 home;        /* Tells this board from another daemon's. */
    u32 pages_used;
    u32 changes; /* Grows before any line does: a reading that is older may not fit the new one. */
    u32 pins_made;
    u32 lines_from, lines_to; /* All past lines in use lie between, for the next daemon to spare. */
    u32 pins_refused;
    u32 changing_sec; /* Unless 0: a line that is not here yet may start from this real second on.
                       */
    u32 tracks_used;
    u32 bars_leaps, is_leaping; /* The daemon writes the first, and the gate the second. */
    u32 spare[18];
    u32 answers[HG_ANSWERS]; /* By an ask's token: that token plus an hg_answer. */
    struct hg_page pages[1 + HG_MAX_CLOCKS];
    struct hg_pins pins;
    struct hg_line past_lines[HG_PAST_LINES];
    struct hg_track tracks[HG_TRACKS];
};

HG_INLINE u32 hg_answer_index(const struct hg_ask *ask) {
    return ask->token / HG_ANSWER_KINDS % HG_ANSWERS;
}

HG_INLINE const struct hg_line *hg_line_at(const struct hg_page *page, u32 version, u64 real_ns) {
    const struct hg_line *line = &page->lines[version & 1];
    return real_ns < line->from_ns ? &page->lines[~version & 1] : line;
}

HG_INLINE s32 hg_lead_sec(const struct hg_page *page, u32 clock) {
    return clock == HG_TAI ? page->tai_sec : 0;
}

/* `now_ns` is UTC, and matters only to a paced line. */
HG_INLINE s64 hg_real_deadline(const struct hg_page *page, u32 version, u32 clock,
                               const struct hg_time *deadline, s64 now_ns) {
    const struct hg_line *line = &page->lines[version & 1];
    s64 sec = deadline->sec - hg_lead_sec(page, clock), from_ns = now_ns, real_ns;
    for (const struct hg_line *next = hg_line_at(page, version, now_ns);; next = line) {
        real_ns = hg_reach(next, from_ns, sec, deadline->nsec);
        if (next == line || (u64)real_ns <= line->from_ns)
            break;
        from_ns = line->from_ns;
    }
    return real_ns + (s64)hg_lead_sec(page, clock) * HG_BILLION;
}
