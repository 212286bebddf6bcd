/* Tells code from data that happens to decode. Changing data is far worse than missing a call. */
#pragma once

#include "disassembly.h"

bool is_code(const struct disassembly *disassembly, const struct candidate *candidate,
             const struct line *call);

/* Whether every line from `first` to `last` looks like a compiler's. */
bool is_ordinary_run(const struct line *first, const struct line *last);
