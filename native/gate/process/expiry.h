/* When the wait that a thread is in would end. Much of that is lost once it is interrupted. */
#pragma once

#include "tracee.h"

/* Just before the thread is interrupted, */
void look_at_sleep(struct tracee *tracee);

/* and as soon as it has stopped. This fills in its `call` and `expiry_ns`. */
void find_expiry(struct tracee *tracee, const struct target *target);
