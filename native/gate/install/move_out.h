/* Clears the code that is about to be rewritten of the threads that are inside it. */
#pragma once

#include "../process/target.h"
#include "../process/tracee.h"
#include "jumps.h"

/*
 * Moves a stopped thread, and each context that a signal has saved on its stack, out of the
 * instructions that the jumps cover. A call that it was in starts again at its hook,
 * unless it is for take_over.
 */
void move_out(const struct jumps *jumps, const struct target *target, struct tracee *thread);
