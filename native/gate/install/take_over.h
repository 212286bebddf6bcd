/* Gives a wait that began before its process had a track to its hook, with the time that it has
 * left. */
#pragma once

#include "../process/tracee.h"
#include "runtime_state.h"

/* For a stopped thread, after find_expiry. */
bool has_timed_call(const struct tracee *tracee);

/* Does nothing unless it has such a call, in which no hook has a deadline yet. */
enum hg_fault take_over(const struct target *target, const struct runtime *runtime,
                        struct tracee *tracee);

/* It may have been let by for having no track, and not have reached the kernel yet. */
bool may_be_passing_hook(const struct target *target, const struct runtime *runtime,
                         const struct tracee *tracee);
