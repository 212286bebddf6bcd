/* Room in the state for the descriptor sets of the selects that are under way. */
#pragma once

#include "../types.h"

#define HG_FD_SET_SLOTS 64
#define HG_FD_SET_WORDS 128 /* For 4096 descriptors. */
#define HG_SETS_IN_SELECT 3

struct hg_fd_sets {
    u64 owners[HG_FD_SET_SLOTS]; /* The address of a call; 0 for a slot that is free. */
    struct hg_fd_set_slot {
        u32 counts[HG_SETS_IN_SELECT], spare; /* Of the words that are kept. */
        u32 words[HG_SETS_IN_SELECT * HG_FD_SET_WORDS];
    } slots[HG_FD_SET_SLOTS];
};
