/* When a ring's timeouts fall due, in real time. */
#pragma once

#include "ring.h"
#include "waits.h"

/* In this order, so that the gap between the readings makes no deadline earlier. */
void read_real_clocks(struct ring *ring);

/* By the clock as it is now, after read_real_clocks. */
HG_INLINE s64 due_time(const struct ring *ring, const struct ring_timeout *timeout) {
    if (timeout->clock != HG_REALTIME)
        return reach_steady(timeout->clock, &timeout->deadline);
    s64 wall_ns = reach_deadline(look_at_clock(), HG_REALTIME, &timeout->deadline, ring->wall_ns);
    return wall_ns < HG_LATEST_NS ? wall_ns - ring->wall_ns + ring->now_ns : wall_ns;
}
