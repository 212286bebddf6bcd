/* A program's own struct timex. Its fields all have one width: 32 bits in an older 32-bit call. */
#pragma once

#include "timespecs.h"

enum timex_field {
    TIMEX_MODES, /* This and the status fill only 32 bits of a wide field. */
    TIMEX_FREQUENCY = 2,
    TIMEX_STATUS = 5,
    TIMEX_SEC = 9,
    TIMEX_FRACTION,
    TIMEX_TICK,
};

#define WIDE_TIMEX_BYTES 208
#define NARROW_TIMEX_BYTES 128

/* As in <linux/timex.h>, which needs a C library. */
#define ADJ_OFFSET 0x0001
#define ADJ_FREQUENCY 0x0002
#define ADJ_SETOFFSET 0x0100
#define ADJ_NANO 0x2000
#define ADJ_TICK 0x4000
#define ADJ_ADJTIME 0x8000
#define ADJ_OFFSET_SS_READ 0xa001
#define STA_NANO 0x2000

HG_INLINE word timex_bytes(bool is_older) {
    return is_narrow(is_older) ? NARROW_TIMEX_BYTES : WIDE_TIMEX_BYTES;
}

HG_INLINE word timex_place(word timex, bool is_older, enum timex_field field) {
    return timex + field * (is_narrow(is_older) ? sizeof(s32) : sizeof(s64));
}

HG_INLINE s64 timex_value(word timex, bool is_older, enum timex_field field) {
    word place = timex_place(timex, is_older, field);
    return is_narrow(is_older) ? *(const s32 *)place : *(const s64 *)place;
}

HG_INLINE u32 modes_of(word timex) {
    return *(const u32 *)timex;
}
