/* How many of the gate's threads may work for one user, whose process can keep each waiting. */
#pragma once

#include "../../types.h"

bool enter_quota(u32 uid);
void leave_quota(u32 uid);
