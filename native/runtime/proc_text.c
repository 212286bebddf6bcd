#include "proc_text.h"

#include <linux/random.h>

#include "timespecs.h"

#define LATEST_SPELT_SEC 9999999999ll

u32 spell_seconds(s64 sec, u8 *digits, u32 width) {
    u32 low, blanks = 0;
    sec = sec < 0 ? 0 : sec > LATEST_SPELT_SEC ? LATEST_SPELT_SEC : sec;
    u32 high = hg_divide_by_billion(sec, &low);
    for (u32 at = width; at--;) {
        bool is_blank = !low && !high && at < width - 1;
        digits[at] = is_blank ? ' ' : '0' + low % 10;
        blanks += is_blank;
        low = low / 10 + high * (HG_BILLION / 10), high = 0;
    }
    for (u32 at = 0; low && at < width; at++)
        digits[at] = '9';
    return blanks;
}

/* Has the kernel write there first, so that a bad buffer gives EFAULT. */
static OUT_OF_LINE long writable_bytes(u8 *start, word bytes) {
    if (state.head.is_filtered)
        return (word)start < HG_PAGE_BYTES ? -EFAULT : (long)bytes;
    long result = CALL(__NR_getrandom, (word)start, bytes, GRND_INSECURE);
    return result > 0 || result == -EFAULT ? result : (long)bytes;
}

long hand_over(const struct call *call, u32 name, const u8 *text, word bytes) {
    const struct piece *piece = pieces_of(call, name);
    word count = is_vector(name) ? call->words.args[2] : 1, done = 0;
    if (count > MOST_PIECES)
        return -EINVAL;
    for (; count && done < bytes; count--, piece++) {
        long room = !can_read(call, (word)piece, sizeof(*piece)) ? -EFAULT
                    : piece->bytes < bytes - done                ? (long)piece->bytes
                                                                 : (long)(bytes - done);
        room = room > 0 ? writable_bytes(piece->start, room) : room;
        if (room < 0)
            return done ? (long)done : room;
        for (long index = 0; index < room; index++)
            piece->start[index] = text[done++];
        if ((word)room < piece->bytes)
            break;
    }
    return done;
}
