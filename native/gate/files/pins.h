/* Makes the pins that runtimes ask for: see abi/pins.h. */
#pragma once

#include "../../abi/ask.h"

/* For the history on that page, and on behalf of that user. */
bool make_pin(u32 page, u32 uid, const struct hg_moment *moment);
