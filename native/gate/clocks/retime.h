/* After a change of clock, ends the waits that were timed by the old one, and sets timers again. */
#pragma once

#include "../../../bpf/hourglass.h"
#include "../../abi/wait.h"

/* For a thread that find_retimed has listed. */
void retime_thread(const struct hg_thread *thread);

/* The same for all threads of one process, and only for their waits. */
void retime_waits_of(u32 pid);

/* The note of a thread that sleeps with that stack pointer. False if it has no deadline of ours. */
bool find_wait(const struct hg_process *process, u32 tid, u64 sp, struct hg_wait *wait);

/* Has such a thread look at its clock again. */
void interrupt_thread(u32 pid, u32 tid, u64 sp);
