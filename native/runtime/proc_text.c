#include "proc_text.h"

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
