/* Where a call instruction may be, and what the file's own tables say of the code around it. */
#pragma once

#include "image.h"

#define MAX_CANDIDATES (1u << 18)

/* The bytes of a call instruction. They may yet be data, or part of another instruction. */
struct candidate {
    u32 offset;
    struct span function; /* Empty if no table covers it. */
    bool has_landing_pads, is_data;
};

struct outline {
    const struct image *image;
    struct candidate *candidates; /* By rising offset. */
    u32 candidate_count;
    /* One bit for each byte of the file, which spares us sorting a large program's tables. */
    u8 *function_starts;
    u8 *landings; /* Symbols, and where distant code branches to. */
};

static inline bool bit_at(const u8 *bits, u32 offset) {
    return bits[offset / 8] >> offset % 8 & 1;
}

static inline void set_bit(u8 *bits, u32 offset) {
    bits[offset / 8] |= 1 << offset % 8;
}

/* False when memory runs out. `close_outline` is due either way. */
bool open_outline(struct outline *outline, const struct image *image);
void close_outline(struct outline *outline);

/* A size of zero stands for an unknown one. */
void note_function(struct outline *outline, u64 address, u64 size, bool has_landing_pads);
void note_data(struct outline *outline, u64 address, u64 size);
void note_label(struct outline *outline, u64 address);
