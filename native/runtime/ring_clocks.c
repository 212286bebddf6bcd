#include "ring_clocks.h"

void read_real_clocks(struct ring *ring) {
    ring->wall_ns = real_ns(HG_REALTIME);
    ring->now_ns = real_ns(HG_MONOTONIC);
}
