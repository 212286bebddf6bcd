/* Part of a runtime's state. Every munmap reads it, so the table of rings itself lies elsewhere. */
#pragma once

#include "../types.h"

struct hg_rings {
    u32 rows_used; /* It never falls. */
    u32 spare;
};
