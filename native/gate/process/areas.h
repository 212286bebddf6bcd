/* The code that a process has mapped from files. */
#pragma once

#include "../../abi/catalogue.h"
#include "target.h"

#define MOST_AREAS 2048

/* Those that overlap the range. The caller frees the list. False when some had no room in it. */
bool list_areas(const struct target *target, u64 start, u64 end, struct hg_area **areas,
                size_t *count);
