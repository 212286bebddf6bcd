/* A stretch of code around some candidates, decoded from end to end, and the ways into it. */
#pragma once

#include "../../../scan/file/outline.h"
#include "decode.h"

struct line {
    struct instruction is;
    struct line *target; /* Of a direct branch, if it is in the disassembly. */
    bool starts_function;
    bool entry;       /* It is reached from somewhere whose registers we do not know. */
    bool landing;     /* It is an entry, or a direct branch leads to it. */
    bool branched_to; /* By a conditional branch. */
    bool split;       /* A branch leads into its middle. */
    bool stray;       /* It branches to something that is no instruction. */
    bool reached;     /* Direct flow leads to it from a function's start. */
    bool uses_table;  /* It names a table of addresses in the disassembly. */
    bool obscure;     /* Its function has ways in that we could not follow. */
};

struct disassembly {
    const struct outline *outline;
    struct span span;
    struct line *lines, *end;
};

/* False if the span is too long, or memory runs out. */
bool open_disassembly(struct disassembly *disassembly, const struct outline *outline,
                      struct span span);
void close_disassembly(struct disassembly *disassembly);

/* The line that holds the byte at `offset`, or null. */
struct line *line_around(const struct disassembly *disassembly, u32 offset);
/* The line that starts at `offset`, or null. */
struct line *line_at(const struct disassembly *disassembly, u32 offset);
