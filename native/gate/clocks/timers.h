/* Sets a process's timers again. Its runtime has no thread with which to do that. */
#pragma once

#include "timer_change.h"

/* Hold the process's lock. */
void retime_timers(const struct change *change);

/* For a process whose page or track may have changed in this update. It takes the lock. */
void follow_change(const struct target *target, u32 timer_kinds);

/*
 * Until a change of pace has come, a periodic timer has the slower of the two. The first of these
 * waits for all that begin after a real monotonic time, and is true if there were any. The second
 * is then for each thread of find_retimed.
 */
bool await_new_paces(s64 since_ns);
void follow_new_pace(const struct hg_thread *thread);

/* For a new program, whose timers were set on another track before its exec. */
void follow_start(u32 pid, u32 former_track);

/*
 * The real monotonic time at which the first of its timers will fire, or HG_LATEST_NS. Any thread
 * stands for the process. Timers that can wake nobody, and those on CPU clocks, do not count.
 */
s64 next_expiry(u32 tid);
