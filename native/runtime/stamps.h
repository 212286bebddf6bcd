/* What the kernel has stamped with the real time, as the process's clock would have had it. */
#pragma once

#include "runtime.h"

/* A stamp from before the clock's birth stays as it is. */
void read_stamp(struct hg_time *time);
