/* Timerfds and POSIX timers that are set to a wall-clock time. */
#pragma once

#include "tracee.h"

struct timer {
    u32 pid;
    u64 start_ns, exec_id;
    struct hg_call call; /* The one that set it: args[0] is its descriptor or id. */
    wide_ns deadline_ns, interval_ns;
    s64 real_ns, real_interval_ns;
};

/* timers.c. Whatever sets a timer holds the process's lock. */
struct timer timer_of(const struct hg_process *process);
size_t translate_timer(struct timer *timer, const struct hg_shim_state *state,
                       const struct hg_call *format, void *setting);
void arm_timer(const struct target *target, const struct hg_request *request,
               struct tracee *tracee);
void forget_timer(const struct hg_request *request);

/* timerfds.c */
void set_timerfd(struct timer *timer, const struct hg_shim_state *state, u64 ticks);
void retime_timerfds(const struct target *target, const struct hg_shim_state *former,
                     const struct hg_shim_state *state);

/* posix_timers.c */
void set_posix_timer(const struct target *target, struct tracee *tracee, struct timer *timer,
                     const struct hg_shim_state *state);
/* Takes back a timer's signal. False when another thread has had it already. */
bool withdraw_signal(const struct target *target, struct tracee *tracee,
                     const struct hg_call *setting);
/* Takes the lock itself: a thread is always caught first, and its process locked after. */
void retime_posix_timers(const struct hg_process *process, u32 tid);

/* timer_book.c */
void record_timer(const struct timer *timer);
void erase_timer(u32 pid, const struct hg_call *call);
bool has_timers(const struct hg_process *process, enum hg_call_kind kind);
/* Those that are still to fire. The caller frees the copy. */
struct timer *recorded_timers(const struct hg_process *process, enum hg_call_kind kind,
                              size_t *count);
