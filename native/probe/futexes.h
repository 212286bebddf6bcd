/* Futex waits made without the C library, as language runtimes make them. */
#pragma once

#include "waiter.h"

extern const struct wait_call futex_calls[];
