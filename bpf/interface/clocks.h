/* A clock, as the daemon puts it in the map. */
#pragma once

#include "../../native/abi/history.h"

enum hg_clock_flag { HG_CLOCK_REAL = 1, HG_CLOCK_INHERIT = 2 };

struct hg_clock {
    struct hg_line line;
    struct hg_line earlier;
    struct hg_history history;
    u64 written_ns; /* On the monotonic clock. */
    u32 flags;
    u32 owner_uid;
    u32 elevation_id;
};

HG_INLINE bool hg_is_private(const struct hg_clock *clock) {
    return clock && !(clock->flags & HG_CLOCK_REAL);
}
