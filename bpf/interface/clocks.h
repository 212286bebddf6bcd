/* A clock and a timeline, as the daemon puts them in the maps. */
#pragma once

#include "../../native/abi/history.h"

enum hg_clock_flag { HG_CLOCK_REAL = 1, HG_CLOCK_INHERIT = 2 };

struct hg_clock {
    struct hg_line line;
    struct hg_line earlier;
    struct hg_history history;
    u64 written_ns; /* The gate's update_began_ns then. */
    u32 flags;
    u32 owner_uid;
    u32 elevation_id;
    u32 timeline;  /* 0 while its processes' steady clocks have had no reason to part. */
    u32 leap_room; /* Blank lines after its history: see gate/files/leap_lines.h. */
};

enum hg_timeline_flag { HG_TIMELINE_IDLE = 1 };

/* The pace of the steady clocks, for all clocks that name it. The gate has its tracks keep that. */
struct hg_timeline {
    u64 from_ns; /* The real time from which the rate holds, as in its clocks' lines; or 0. */
    u64 skip_id; /* Not 0 only while a skip is carried out. Each track makes each skip once. */
    u64 skip_sec;
    u32 rate_whole, rate_billionths;
    u32 flags;
};

HG_INLINE bool hg_is_private(const struct hg_clock *clock) {
    return clock && !(clock->flags & HG_CLOCK_REAL);
}
