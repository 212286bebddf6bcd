/* Part of a runtime's state. */
#pragma once

#include "../types.h"

struct hg_rings {
    u64 spare;
};
