#pragma once

#include "../process/target.h"

/* After a change of clock: reports a fault if io_uring has timeouts that cannot follow it. */
void check_rings(const struct target *target);
