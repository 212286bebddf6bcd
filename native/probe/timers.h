/* Sleeps, timerfd and POSIX timers. An expiry is reported as ETIMEDOUT, like any other deadline. */
#pragma once

#include "waiter.h"

extern const struct wait_call timer_calls[];
