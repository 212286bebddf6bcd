/* Decides, from a crew as it was last seen, whether time may leap. It makes no system call. */
#pragma once

#include "crew.h"

/* False while any thread works, or is in a timed wait whose deadline we do not know. */
bool all_wait(const struct crew *crew);

/* False while a timer runs that a leap would leave behind. */
bool timers_can_follow(const struct crew *crew);

/* The earliest deadline of the waits and timers, as a real monotonic time; or NEVER. */
s64 next_deadline_ns(const struct crew *crew);

/* The same from a time on, among the waits that the kernel would end too late. */
s64 next_late_deadline_ns(const struct crew *crew, s64 from_ns);
