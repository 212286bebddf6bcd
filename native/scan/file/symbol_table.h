/* .symtab and .dynsym, which name functions, data and labels. */
#pragma once

#include "outline.h"

/* Takes what it can, and ignores the rest. */
void read_symbol_tables(struct outline *outline);
