/* The C library's timed waits, which it builds on futexes. */
#pragma once

#include "waiter.h"

extern const struct wait_call thread_calls[];
