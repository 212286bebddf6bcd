/* Which registers hold a constant when each line starts, by whatever path it is reached. */
#pragma once

#include "disassembly.h"

struct constants {
    u32 values[REGISTERS]; /* The upper half of a known register is zero. */
    u16 known;
    bool visited, pending;
};

/* One for each line, to be freed; null when memory runs out. The entries must be marked by now. */
struct constants *propagate_constants(struct disassembly *disassembly);

struct constants run_instruction(struct constants state, const struct instruction *is);

static inline bool is_known(const struct constants *constants, u32 index) {
    return constants->known >> index & 1;
}
