#pragma once

#include "../../types.h"

/* True when a time namespace gives the thread other steady clocks than the gate's. */
bool has_own_uptime(u32 tid);
