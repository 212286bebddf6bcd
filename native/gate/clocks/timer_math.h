/* What a timer that is running should be set to on another clock. All input may be hostile. */
#pragma once

#include "../../abi/board.h"
#include "../../abi/runtime.h"

/* As the kernel has it. */
struct running_timer {
    u32 id, clock, flags;
    s64 real_ns, interval_ns;
};

/* Its next expiry in private time: by the saved setting if it fits, or else the former clock. */
struct hg_timer in_private_time(const struct running_timer *running, const struct hg_timer *saved,
                                const struct hg_page *former, s64 now_ns);

/* Fills in its real times. */
void time_by(struct hg_timer *timer, const struct hg_page *page, s64 now_ns);

/* True when the time jumps, and does not just change its pace. */
bool is_step(const struct hg_page *former, const struct hg_page *page, s64 now_ns);
