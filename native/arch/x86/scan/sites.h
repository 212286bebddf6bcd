/* Turns an outline's candidates into sites. */
#pragma once

#include "../../../scan/file/draft.h"
#include "../../../scan/file/outline.h"

/* False if some could not be examined. */
bool plan_sites(struct outline *outline, struct draft *draft);
