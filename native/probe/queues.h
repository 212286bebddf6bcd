/* POSIX message queues, whose deadlines are always on the wall clock. */
#pragma once

#include "waiter.h"

extern const struct wait_call queue_calls[];
