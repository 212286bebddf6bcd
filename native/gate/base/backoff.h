/* Pauses between tries, which grow longer until a time limit. */
#pragma once

#include "../../types.h"

/* One that is all zero lasts a second. */
struct backoff {
    s64 until_ns;
    u32 pause_us;
};

struct backoff backoff_for(s64 ns);

/* False when the time has run out. */
bool pause_briefly(struct backoff *backoff);
