/* Waits for a wall-clock deadline. */
#pragma once

#include "tracee.h"

/* The kernel took the deadline for a real one, and was interrupted. This runs the call properly. */
void repeat_wait(struct tracee *tracee, const struct hg_request *request);

/* Makes a thread start its wait afresh, on the clock that it has now. */
void rewind_wait(const struct hg_request *request);
