/* From a time that a program sets to the stamp that the kernel is to keep. */
#pragma once

#include "runtime.h"

/*
 * Turns a time into its stamp. True when that is only the next best, and `pin` holds what to ask
 * for; it comes with the real time in it. `grain_ns` is the finest stamp that can be stored.
 */
bool choose_stamp(struct hg_time *time, u32 grain_ns, struct hg_moment *pin);
