/* Gives a process the runtime and the clock that its record calls for. */
#pragma once

#include "../process/inject.h"
#include "../process/tracee.h"

struct job {
    u32 pid, tid;
    u32 timer_kinds;         /* Those of HG_HAS_TIMERS that it may have. */
    bool is_start;           /* It is held before its program's first instruction. */
    bool knows_no_time;      /* The program before it had not read its track. */
    struct tracee *held;     /* Its thread, if we have caught that. */
    bool stop_is_pending;    /* So the held thread cannot make calls for us yet. */
    struct injector *tracer; /* A thread of its tracer, if we have borrowed that. */
    bool has_moved;          /* Set when it was given another clock as it ran. */
    bool has_first_track;    /* And with that its first track. */
};

/* The calling thread may have to end afterwards. */
void update_process(struct job *job);
