/* Part of a runtime's state. */
#pragma once

#include "../types.h"

struct hg_watched_files {
    u64 spare;
};
