/* POSIX timers and ITIMER_REAL, which only a thread of their own process can set again. */
#pragma once

#include "timer_change.h"

/* It stops a thread only if some timer must be set. */
void retime_signal_timers(const struct change *change);
