#pragma once

#include "findings.h"

/* Both write to standard output. */
void print_plan(const struct findings *findings);
void print_plan_as_text(const struct findings *findings);
