/* Timerfds, which the gate sets again through copies of their descriptors. */
#pragma once

#include "timer_change.h"

void retime_timerfds(const struct change *change);
