#pragma once

#include "runtime.h"

/* USER_HZ */
#define TICKS_PER_SEC 100

HG_INLINE u64 ticks_in(struct hg_time time) {
    return time.sec * TICKS_PER_SEC + (u32)time.nsec / (u32)(HG_BILLION / TICKS_PER_SEC);
}

/* What a steady clock reads on the process's track. */
u64 steady_ticks(u32 clock);
