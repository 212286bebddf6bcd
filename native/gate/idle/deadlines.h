/* Reads and ends the waits and timers of a crew. A process can make any of these block. */
#pragma once

#include "crew.h"

/* Gives each thread that waits its `wait` and `due_ns`, by the last look at it. */
void read_waits(struct member *member);

/* Sets `timer_ns`. The timers of a stopped process are nothing to leap to. */
void read_timers(struct member *member);
bool has_timers(const struct member *member);

/* Between a leap and end_leaping. */
void set_timers_again(const struct member *member);

/* Has a thread look at its clock again, whether it waits or is about to. */
void rouse(const struct hand *hand);
