/* The calls by which a process becomes something else: another program, or a filtered one. */
#include <linux/fcntl.h>
#include <linux/prctl.h>
#include <linux/seccomp.h>

#include "ask.h"
#include "steady.h"

/* A search along PATH tries many files that are not there. */
static OUT_OF_LINE bool is_missing(word path) {
    return CALL(__NR_faccessat, AT_FDCWD, path) == -ENOENT;
}

/* Without the ask, the new program is held by a stop, as one that a rule catches is. */
HOOK(exec) {
    if (state.head.is_filtered || !(is_on_private_clock() || has_track()) ||
        (name == HG_CALL_execve && is_missing(call->words.args[0])) ||
        ask(HG_ASK_EXEC, !state.head.has_read_track, 0) != HG_DONE)
        return LET_BY;
    long result = system_call(&call->words);
    ask(HG_ASK_EXEC_FAILED, 0, 0);
    return answer(call, result);
}

/* Marked beforehand, since a filter can reach the other threads at once. */
HG_INLINE void expect_filter(void) {
    state.filters_added = (state.filters_added + 1) % 255;
    state.head.is_filtered = true;
}

HOOK(prctl) {
    if ((u32)call->words.args[0] == PR_SET_SECCOMP)
        expect_filter();
    return LET_BY;
}

HOOK(seccomp) {
    if ((u32)call->words.args[0] <= SECCOMP_SET_MODE_FILTER)
        expect_filter();
    return LET_BY;
}
