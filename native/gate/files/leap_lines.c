#include "leap_lines.h"

/* 10000-01-01. Leaps can pass a million years in seconds, which no report could show. */
#define END_OF_DATES_SEC 253402300800

static u32 end_of_room(const struct hg_clock *clock) {
    u64 end = (u64)clock->history.first + clock->history.count + clock->leap_room;
    return clock->leap_room && end <= HG_PAST_LINES ? end : 0;
}

void take_in_leaps(const struct hg_board *board, struct hg_clock *clock) {
    u32 first = clock->history.first + clock->history.count, filled = first;
    for (u32 blank = end_of_room(clock); filled < blank;) {
        u32 middle = (filled + blank) / 2;
        if (board->past_lines[middle].from_ns)
            filled = middle + 1;
        else
            blank = middle;
    }
    if (filled == first)
        return;
    clock->history.count += filled - first;
    clock->line.offset_sec = board->past_lines[filled - 1].offset_sec;
    clock->line.offset_nsec = board->past_lines[filled - 1].offset_nsec;
}

bool add_leap(struct hg_board *board, const struct hg_clock *clock, const struct hg_page *page,
              s64 from_ns, s64 ns) {
    const struct hg_history *history = &page->histories[page->version & 1];
    struct hg_line line = page->lines[page->version & 1];
    struct hg_time offset = {line.offset_sec, line.offset_nsec};
    u32 end = end_of_room(clock), next = history->first + history->count;
    hg_add_ns(&offset, ns);
    if (!end || history->first != clock->history.first ||
        offset.sec + from_ns / HG_BILLION >= END_OF_DATES_SEC)
        return false;
    struct hg_line *place = &board->past_lines[next < end ? next : end - 1];
    *place = (struct hg_line){offset.sec,           offset.nsec, line.rate_whole,
                              line.rate_billionths, 0,           place->from_ns};
    /* The real clock may have been set back, but the lines must stay in order. */
    if (!place->from_ns)
        __atomic_store_n(&place->from_ns,
                         (u64)from_ns > place[-1].from_ns ? (u64)from_ns : place[-1].from_ns + 1,
                         __ATOMIC_RELEASE);
    return true;
}
