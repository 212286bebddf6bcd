#include "sigcont_pipes.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include "../base/handles.h"
#include "../base/log.h"

#define SIGCONT_PIPES 100

static const int *ends;

static bool is_needed(void) {
    return handle("signals_any_task") < 1;
}

/*
 * Closing either end of a pipe signals the owner of the other. The pipes are kept in the store that
 * closes with the last keeper.
 */
size_t make_sigcont_pipes(int *descriptors) {
    size_t count = is_needed() ? 2 * SIGCONT_PIPES : 0;
    for (size_t end = 0; end < count; end++)
        if ((end % 2 == 0 && pipe(descriptors + end)) ||
            fcntl(descriptors[end], F_SETSIG, SIGCONT) || fcntl(descriptors[end], F_SETFL, O_ASYNC))
            die("make a SIGCONT pipe");
    return count;
}

void use_sigcont_pipes(const int *descriptors) {
    ends = is_needed() ? descriptors : NULL;
}

void aim_sigcont_pipe(u32 hold_id, u32 pid) {
    for (int end = 0; ends && end < 2; end++)
        fcntl(ends[hold_id % SIGCONT_PIPES * 2 + end], F_SETOWN, pid);
}
