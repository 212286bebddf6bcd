/*
 * What a thread that sleeps in the runtime is waiting for. The note is on its stack, where the gate
 * finds it: the words at its stack pointer are those of enum hg_waiting_word.
 */
#pragma once

#include "line.h"

/* A deadline or a length from here on is never reached. */
#define HG_NEVER_SEC (1ll << 48)

struct hg_wait {
    struct hg_time deadline; /* Private. */
    u32 clock;               /* A steady or a wall one. */
    u32 mark;                /* Of the page and the track by which the sleep was timed. */
    s64 due_ns;              /* When the sleep ends in real time: on a wall clock, or monotonic. */
};

/* The note is null for a call that has no deadline of ours. */
enum hg_waiting_word { HG_WAITING_RETURN, HG_WAITING_CALL, HG_WAITING_NOTE, HG_WAITING_WORDS };

/*
 * Among a call's site flags: the gate has taken it out of the kernel in mid-wait. Just below the
 * call is the monotonic time at which it would have ended, or 0 if that is not known.
 */
#define HG_SITE_TAKEN_OVER 32
