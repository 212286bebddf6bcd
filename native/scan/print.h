/* Writes a plan out, for the gate or for a person. */
#pragma once

#include "file/findings.h"

/* Both write to standard output. */
void print_plan(const struct findings *findings);
void print_plan_as_text(const struct findings *findings);
