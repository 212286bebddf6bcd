/* Where a file's trampolines go. The gate and the runtime each make the calls in their own way. */
#pragma once

#include "../../../abi/catalogue.h"

#define HG_REACH_BYTES 0x50000000ull /* Of 2 GB, so that a window still reaches its data. */

HG_INLINE bool hg_is_in_reach(u64 trampolines, const struct hg_area *area, bool compat) {
    return compat || (trampolines + HG_REACH_BYTES > area->start + area->bytes &&
                      trampolines < area->start + HG_REACH_BYTES);
}

#define HG_HINTS 17

/* Where to ask for trampolines. Above a program lies its heap, so that comes last. */
HG_INLINE u64 hg_hint(const struct hg_area *area, u32 attempt) {
    const u64 lowest = 0x100000, distance = 0x20000ull << attempt;
    if (attempt >= HG_HINTS - 3)
        return attempt == HG_HINTS - 3 ? lowest : area->start + (distance >> 3);
    return area->start > distance + lowest ? area->start - distance : lowest;
}

/* `map` gives an address, or a negative number. Gives 0 when there is no room in reach. */
HG_INLINE u64 hg_map_near(const struct hg_area *area, u64 bytes, bool compat, void *context,
                          s64 (*map)(void *context, u64 hint, u64 bytes),
                          void (*unmap)(void *context, u64 address, u64 bytes)) {
    for (u32 attempt = 0; attempt < HG_HINTS; attempt++) {
        s64 address = map(context, hg_hint(area, attempt), bytes);
        if (address < 0)
            break;
        if (hg_is_in_reach(address, area, compat))
            return address;
        unmap(context, address, bytes);
    }
    return 0;
}
