/* A clock's history: the lines that it has followed since its birth. The daemon writes them. */
#pragma once

#include "line.h"

#define HG_EACH_FILE_MODE(X) X(REAL) X(FOLLOW) X(SHIFT)
#define HG_FILE_MODE_ENUMERATOR(name) HG_FILES_##name,
enum hg_file_mode { HG_EACH_FILE_MODE(HG_FILE_MODE_ENUMERATOR) };

/* Of all clocks together. */
#define HG_PAST_LINES (1u << 18)

struct hg_history {
    u64 born_ns;
    /* Its place among the board's past lines. With none, one line has held since the birth. */
    u32 first;
    u16 count;
    u8 files; /* hg_file_mode */
    u8 spare;
};

/* The last that starts no later, or else the first. `guess` is tried before any search. */
HG_INLINE const struct hg_line *hg_line_of_moment(const struct hg_line *lines, u32 count,
                                                  u64 real_ns, const struct hg_line *guess) {
    if (lines[count - 1].from_ns <= real_ns)
        return &lines[count - 1];
    if (guess && guess < &lines[count - 1] && guess->from_ns <= real_ns &&
        real_ns < guess[1].from_ns)
        return guess;
    for (u32 half; (half = count / 2); count -= half)
        lines = lines[half].from_ns <= real_ns ? lines + half : lines;
    return lines;
}
