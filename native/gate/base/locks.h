/* One lock for each process that is being changed. */
#pragma once

#include "../../types.h"

#define ITS_TRACEES (1u << 29) /* Added to a thread's id, gives a lock for borrowing it. */
#define ITS_SIGNALS (1u << 30) /* Added to a PID, gives a lock for continuing the process. */
#define SCANS (1u << 31)       /* The same for the scans of a user or of a file. */

struct process_lock {
    u32 pid;
    struct process_lock *next;
};

/* Gives up in time: a process can make a read of its memory block for ever. */
bool lock_process(struct process_lock *lock, u32 pid);
void unlock_process(struct process_lock *lock);
