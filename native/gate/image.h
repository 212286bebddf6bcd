/* A copy of a vDSO, and the shim's place in it. */
#pragma once

#include "gate.h"

#define MAX_VDSO_BYTES (4 * HG_PAGE_BYTES)

/* The order of the thunks in shim/shim.lds. The last is only in 32-bit programs. */
enum entry { CLOCK_GETTIME_ENTRY, GETTIMEOFDAY_ENTRY, TIME_ENTRY, CLOCK_GETTIME32_ENTRY };

struct symbol {
    u32 at;
    enum entry entry;
};

struct image {
    u64 address;
    u32 size;
    bool compat;
    bool moved_headers;
    u32 shim_at;    /* Where the shim's blob starts. */
    u32 changed_at; /* Everything from here on changes, and the ELF header if they moved. */
    u32 symbol_count;
    struct symbol symbols[2 * HG_MAX_ENTRIES];
    u8 bytes[MAX_VDSO_BYTES] __attribute__((aligned(16)));
};

static inline struct hg_shim_state *state_in(struct image *image) {
    return (void *)(image->bytes + image->size - sizeof(struct hg_shim_state));
}

/* The target's vDSO with the shim in it, but nothing leading there yet. */
enum hg_fault image_for_running_program(const struct target *target, struct image *image);

/* The same, with the symbols and entry points leading to the shim. */
enum hg_fault image_for_new_program(const struct target *target, struct image *image);
