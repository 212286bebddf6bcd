/* The ways into a disassembly other than its own direct branches. */
#pragma once

#include "disassembly.h"

/* The outline must hold the distant branches by now. */
void mark_entries(struct disassembly *disassembly);

/* For code without tables, where a jump may lead to a function that is also called by pointer. */
void mark_tail_calls(struct disassembly *disassembly, struct span span);

/* Marks the lines of `span`, which is the candidate's function or a guess at it, if they are so. */
void mark_obscure(struct disassembly *disassembly, const struct candidate *candidate,
                  struct span span);
