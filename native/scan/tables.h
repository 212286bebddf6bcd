/* The tables that say where functions are. Each reader takes what it can, and ignores the rest. */
#pragma once

#include "outline.h"

void read_unwind_table(struct outline *outline);
void read_symbol_tables(struct outline *outline);
void read_go_table(struct outline *outline);

bool is_go_program(const struct image *image);
