/* The same numbers in every run, so that a failure can be repeated. */
#pragma once

#include <stdlib.h>

#include "../../native/types.h"

#define REPEAT(count) for (u32 rounds_left = (count); rounds_left; rounds_left--)

static inline u64 random_word(void) {
    static unsigned short seed[3] = {2035, 1, 1};
    u64 high = (u32)jrand48(seed);
    return high << 32 | (u32)jrand48(seed);
}

/* Both ends are included. */
static inline s64 random_in(s64 least, s64 most) {
    return least + random_word() % ((u64)most - least + 1);
}

/* Mostly near a power of two, of either sign, as that is where arithmetic breaks. */
static inline u64 hostile_word(void) {
    if (!random_in(0, 3))
        return random_word();
    u64 near_power = (1ull << random_in(0, 63)) + random_in(-2, 2);
    return random_in(0, 1) ? near_power : -near_power;
}
