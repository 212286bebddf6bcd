/*
 * Has the kernel continue a held process if the gate is killed along with its guard. Closing either
 * end of a pipe signals the owner of the other, and both ends close when the gate dies.
 */
#include "tracee.h"

static __thread int ends[2];
static __thread bool is_made;

void make_lifeline(void) {
    is_made = !pipe(ends);
    for (int end = 0; is_made && end < 2; end++) {
        fcntl(ends[end], F_SETSIG, SIGCONT);
        fcntl(ends[end], F_SETFL, O_ASYNC);
    }
}

/* 0 unties it. */
void tie_lifeline(u32 pid) {
    for (int end = 0; is_made && end < 2; end++)
        fcntl(ends[end], F_SETOWN, pid);
}

/* For a thread that is about to end. */
void drop_lifeline(void) {
    for (int end = 0; is_made && end < 2; end++)
        close(ends[end]);
}
