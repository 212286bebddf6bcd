/* The last bytes of a process's vDSO, where the gate leaves what brings the runtime in. */
#pragma once

#include "catalogue.h"
#include "runtime.h"

_Static_assert(sizeof(struct hg_catalogue) <= HG_CATALOGUE_ROOM_BYTES, "the catalogue fits");

#define HG_FIRST_AREAS 4
#define HG_PATH_BYTES 144

/* By this a gate finds a runtime of which it has no record. */
struct __attribute__((packed)) hg_signpost {
    u64 runtime;
    u32 magic;
};

/* The stub's code comes before it. */
struct hg_boot {
    u64 entry; /* The program's own. */
    struct hg_head head;
    struct hg_area areas[HG_FIRST_AREAS];
    char runtime_path[HG_PATH_BYTES], board_path[HG_PATH_BYTES];
    u32 is_taken_over; /* By the gate, since the stub could not open its files. */
    struct hg_signpost signpost;
};
