#pragma once

#include "detours.h"

/*
 * Moves a stopped thread, and each context that a signal has saved on its stack, out of the
 * instructions that the detours cover. A call that it was in starts again at its hook.
 */
void evacuate(const struct detours *detours, const struct target *target, struct tracee *thread);
