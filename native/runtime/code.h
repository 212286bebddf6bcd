/* Rewrites the code that a process maps. */
#pragma once

#include "runtime.h"

/* Leads the call sites of code that has not run yet to the runtime, by its plan or by the gate. */
void take_in_area(struct hg_area *area, int file);
