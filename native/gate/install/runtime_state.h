/* A process's runtime, as seen from the gate. */
#pragma once

#include "../../abi/runtime.h"
#include "../process/target.h"

struct runtime {
    u64 address;  /* 0 when there is none. */
    bool is_ours; /* It reads this daemon's board. */
    struct hg_head head;
    struct hg_directory directory;
};

/* By its record, or else by its vDSO. It waits a little for one that its stub is about to map. */
bool find_runtime(const struct target *target, struct runtime *runtime);

u64 signpost_address(const struct target *target);

static inline u32 page_of(const struct runtime *runtime) {
    return runtime->head.pages[runtime->head.page_choice & 1];
}

static inline u32 track_of(const struct runtime *runtime) {
    u8 choice = runtime->head.track_choice;
    return choice && choice < HG_COUNT(runtime->head.tracks) ? runtime->head.tracks[choice] : 0;
}

bool turn_to_page(const struct target *target, struct runtime *runtime, u32 page);
bool turn_to_track(const struct target *target, struct runtime *runtime, u32 track);

#define PEEK_STATE(target, runtime, field, place)                                                  \
    peek(target, HG_STATE_FIELD((runtime)->address, field), place, sizeof(*(place)))
#define POKE_STATE(target, runtime, field, place)                                                  \
    poke(target, HG_STATE_FIELD((runtime)->address, field), place, sizeof(*(place)))
