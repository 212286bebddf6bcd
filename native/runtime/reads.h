#pragma once

#include "runtime.h"

/* The real time on any clock. */
s64 real_ns(u32 clock);

/* Turns a reading of the real time into the private one, and counts and logs it. */
void alter_reading(u32 clock, struct hg_time *time, enum hg_read call);
