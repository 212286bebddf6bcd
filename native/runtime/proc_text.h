/* What a read of a file in /proc has given. A date is changed in place, so no offset moves. */
#pragma once

#include "messages.h"

enum { FROM_START, FROM_HERE }; /* SEEK_SET and SEEK_CUR */

HG_INLINE bool is_vector(u32 name) {
    return name != HG_CALL_read && name != HG_CALL_pread64;
}

HG_INLINE bool is_positioned(const struct call *call, u32 name) {
    return name == HG_CALL_preadv2 ? call->words.args[3] != -1ul
                                   : name == HG_CALL_pread64 || name == HG_CALL_preadv;
}

/* A buffer and its length lie in the arguments as they would in an iovec. */
HG_INLINE const struct piece *pieces_of(const struct call *call, u32 name) {
    return is_vector(name) ? (void *)call->words.args[1] : (const void *)&call->words.args[1];
}

/* _llseek has its offset in two words. */
HG_INLINE s64 offset_sought(const word *args, bool is_wide) {
    return is_wide ? (s64)((u64)args[1] << 32 | args[2]) : (long)args[1];
}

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

/* Puts as much of a text as fits where a read wants it, and gives what that read would. */
long hand_over(const struct call *call, u32 name, const u8 *text, word bytes);
