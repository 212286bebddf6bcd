/* A select that times out clears its sets, so one that may have to go on keeps a copy. */
#pragma once

#include "runtime.h"

/* `args` are a select's: a count of descriptors that is above 0, and three sets. */
void keep_fd_sets(const struct call *call, const word *args);
void restore_fd_sets(const struct call *call, const word *args);
void drop_fd_sets(const struct call *call);
