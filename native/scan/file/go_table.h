/* Go's pclntab, which even a stripped program needs for its stack traces. */
#pragma once

#include "outline.h"

/* Takes all of it, or nothing. */
void read_go_table(struct outline *outline);

bool is_go_program(const struct image *image);
