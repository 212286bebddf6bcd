/* After a change of clock, ends the waits that were timed by the old one, and sets timers again. */
#pragma once

#include "../../../bpf/hourglass.h"

/* For a thread that find_retimed has listed. */
void retime_thread(const struct hg_thread *thread);

/* The same for all threads of one process, and only for their waits. */
void retime_waits_of(u32 pid);
