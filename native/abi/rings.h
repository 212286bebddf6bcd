/* Part of a runtime's state. Every munmap reads it, so the table of rings itself lies elsewhere. */
#pragma once

#include "../types.h"

enum hg_ring_clock { HG_RING_STEADY, HG_RING_WALL, HG_RING_CLOCKS };

struct hg_rings {
    u32 rows_used; /* It never falls. */

    /* Timeouts in progress that a change would not reach, for the gate to report. */
    u16 exposed[HG_RING_CLOCKS];  /* Rings with some, now. */
    u8 uncounted[HG_RING_CLOCKS]; /* There may be some. The gate clears these. */
    u8 has_slipped; /* One has not followed its clock, and a filter has kept that from being said.
                     */
    u8 spare[5];
};
