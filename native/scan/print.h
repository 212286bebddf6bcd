/* Writes a plan out, for the gate or for a person. */
#pragma once

#include "file/draft.h"

/* Both write to standard output. */
void print_plan(const struct draft *draft);
void print_plan_as_text(const struct draft *draft);
