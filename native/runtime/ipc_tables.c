#include "ipc_tables.h"

#include "whole_seconds.h"

/* Counted from 1. */
HG_INLINE bool is_date_field(enum hg_proc_file kind, u32 field) {
    return kind == HG_PROC_SEM ? field == 9 || field == 10 : field >= 12 && field <= 14;
}

HG_INLINE bool is_digit(u8 letter) {
    return letter >= '0' && letter <= '9';
}

/* True at the start of a field. */
HG_INLINE bool count_fields(struct hg_scan *scan, u8 letter) {
    bool starts = letter > ' ' && !scan->is_in_field;
    scan->is_in_field = letter > ' ';
    scan->progress = letter == '\n' ? 0 : scan->progress + starts;
    return starts;
}

/* By the call that the program made, which its filter allows. */
static OUT_OF_LINE bool read_ahead(const struct reading *reading, u8 *letter) {
    struct piece piece = {letter, 1};
    struct words words = reading->call->words;
    words.args[1] = reading->is_vector ? (word)&piece : (word)letter;
    words.args[2] = 1;
    return system_call(&words) == 1;
}

/* Its first digits depend on its last, so a date that the read has cut is read to its end. */
static OUT_OF_LINE s64 take_date(struct reading *reading, word at) {
    struct hg_scan *scan = &reading->scan;
    s64 sec = 0;
    for (u32 index = 0; index < HG_DATE_DIGITS; index++) {
        u8 *digit = &scan->digits[index];
        if (at + index < reading->bytes) {
            *digit = *byte_at(reading, at + index);
        } else if (!reading->is_positioned && read_ahead(reading, digit)) {
            scan->held_from = reading->bytes - at, scan->held_to = index + 1;
            count_fields(scan, *digit);
        } else {
            return 0;
        }
        if (!is_digit(*digit))
            return 0;
        sec = sec * 10 + *digit - '0';
    }
    return sec;
}

/* The kernel pads each time to ten places. A shorter one is zero, or older than any clock. */
void show_ipc_times(struct reading *reading, enum hg_proc_file kind) {
    struct hg_scan *scan = &reading->scan;
    for (word at = 0; at < reading->bytes && !scan->held_to;) {
        u8 letter = *byte_at(reading, at);
        bool is_date = count_fields(scan, letter) && is_date_field(kind, scan->progress);
        s64 sec = is_date && letter != '0' ? take_date(reading, at) : 0;
        if (!sec) {
            at++;
            continue;
        }
        spell_seconds(read_whole_seconds(sec), scan->digits, HG_DATE_DIGITS);
        for (u32 index = 0; index < HG_DATE_DIGITS && at < reading->bytes; index++)
            *byte_at(reading, at++) = scan->digits[index];
    }
}
