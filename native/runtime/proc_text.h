/* What a read of a file in /proc has given. A date there is changed in place, so no offset moves.
 */
#pragma once

#include "runtime.h"

/* iovec */
struct piece {
    u8 *start;
    word bytes;
};

struct reading {
    const struct call *call;
    const struct piece *pieces;
    word bytes;
    bool is_vector, is_positioned;
    struct hg_scan scan;
};

HG_INLINE u8 *byte_at(const struct reading *reading, word at) {
    const struct piece *piece = reading->pieces;
    for (; at >= piece->bytes; piece++)
        at -= piece->bytes;
    return piece->start + at;
}

/*
 * Ends with the last of `width` places, and gives how many it has left blank before the number.
 * One that does not fit becomes the nearest that does.
 */
u32 spell_seconds(s64 sec, u8 *digits, u32 width);
