/* .eh_frame: one record (FDE) for each function, and some that they share (CIE). */
#pragma once

#include "outline.h"

/* Takes what it can, and ignores the rest. */
void read_unwind_table(struct outline *outline);
