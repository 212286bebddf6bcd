/* All threads of a process, stopped at once. */
#pragma once

#include "target.h"
#include "tracee.h"

struct stopped {
    struct tracee *threads; /* A held one is not among them. */
    size_t count, room;
    struct tracee *held;
    bool gets_first_track; /* So each thread's expiry has been found: see expiry.h. */
};

/* TRACED_BY_GATE asks for another try, with the process's lock let go. Release it in any case. */
enum seizure stop_process(struct stopped *stopped, const struct target *target,
                          struct tracee *held);
void release_process(struct stopped *stopped);

/* The held thread, and then the others. */
static inline struct tracee *thread_of(struct stopped *stopped, size_t index) {
    if (stopped->held && !index--)
        return stopped->held;
    return index < stopped->count ? &stopped->threads[index] : NULL;
}
