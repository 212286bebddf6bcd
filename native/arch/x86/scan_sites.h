/* Turns an outline's candidates into sites. */
#pragma once

#include "../../scan/findings.h"
#include "../../scan/outline.h"

/* False if some could not be examined. */
bool plan_sites(struct outline *outline, struct findings *findings);
