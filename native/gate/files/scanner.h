/* Runs the scanner, which reads untrusted files and so is not trusted either. */
#pragma once

#include "../../abi/plan.h"

struct plan {
    struct hg_plan head;
    struct hg_site sites[HG_MAX_SITES];
};

/* False, with an empty and incomplete plan, when the scanner did not finish. */
bool scan(int file, struct plan *plan);
