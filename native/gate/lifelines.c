/*
 * Where BPF cannot signal another task, this has the kernel continue a held process once every
 * keeper is dead. Closing either end of a pipe signals the owner of the other, and the pipes are on
 * the shelf that closes with the last keeper.
 */
#include "gate.h"

#define LIFELINES 100

static const int *ends;

static bool is_needed(void) {
    return handle("signals_any_task") < 1;
}

/* Gives the number of descriptors. */
size_t make_lifelines(int *descriptors) {
    size_t count = is_needed() ? 2 * LIFELINES : 0;
    for (size_t end = 0; end < count; end++)
        if ((end % 2 == 0 && pipe(descriptors + end)) ||
            fcntl(descriptors[end], F_SETSIG, SIGCONT) || fcntl(descriptors[end], F_SETFL, O_ASYNC))
            die("make a lifeline");
    return count;
}

void use_lifelines(const int *descriptors) {
    ends = is_needed() ? descriptors : NULL;
}

/* 0 unties it. */
void tie_lifeline(u32 ticket, u32 pid) {
    for (int end = 0; ends && end < 2; end++)
        fcntl(ends[ticket % LIFELINES * 2 + end], F_SETOWN, pid);
}
