/* Timerfds and POSIX timers that are set to a wall-clock time. */
#pragma once

#include "tracee.h"

/* `tracee` is needed only for a POSIX timer, which no other process can set. */
void arm_timer(const struct target *target, const struct hg_request *request,
               struct tracee *tracee);
void forget_timer(const struct hg_request *request);

/* Called with the process locked. */
void retime_timers(const struct target *target, const struct hg_shim_state *former,
                   const struct hg_shim_state *state);

/* timer_book.c: what each timer was set to in private time, which the kernel cannot tell us. */
struct timer {
    u32 pid;
    u64 start_ns, exec_id;
    struct hg_call call; /* The one that set it: args[0] is its descriptor or id. */
    wide_ns deadline_ns, interval_ns;
    s64 real_ns, real_interval_ns;
};

void record_timer(const struct timer *timer);
void erase_timer(u32 pid, const struct hg_call *call);

/* The process's timers that are still to fire. The caller frees the copy. */
struct timer *recorded_timers(const struct hg_process *process, size_t *count);
