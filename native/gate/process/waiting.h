/* A thread that sleeps in its runtime: see abi/wait.h. */
#pragma once

#include "../../abi/runtime.h"
#include "../../abi/wait.h"
#include "target.h"

struct waiting {
    u64 call, note;      /* On its stack. The second may be 0. */
    u64 again;           /* Where to restart it, for its hook to look at the clock. */
    struct hg_wait wait; /* What the note says. */
};

/* False for a thread with that stack pointer that is anywhere else. */
bool find_waiting(const struct hg_process *process, u32 tid, u64 sp, struct waiting *waiting);
