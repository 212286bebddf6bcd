/*
 * Under lockdown, a timer with a deadline in the real past can expire before the gate has set it
 * again. A thread that is waiting for that expiry is made to repeat its call, and so to wait on.
 */
#pragma once

#include "after_call.h"
#include "deadlines.h"

#define SI_TIMER -2
#define LONGEST_WATCH_SEC 2

HG_INLINE struct timer_name timer_name_of(const struct hg_process *process, u32 kind, u32 id) {
    return (struct timer_name){process->start_ns + process->exec_id, process->pid, id, kind};
}

/* For each new setting of a wall-clock timer. */
HG_INLINE void forget_early_expiry(const struct hg_process *process, const struct hg_call *call) {
    struct timer_name name = timer_name_of(process, call->kind, call->args[0]);
    if (shared.expects_early_expiries)
        bpf_map_delete_elem(&early_expiries, &name);
}

/* Notes a span in which the timer cannot be due, at any speed. */
HG_FUNCTION void expect_early_expiry(const struct hg_process *process, const struct hg_call *call) {
    const struct hg_clock *clock = clock_in_force(process);
    struct timer_name name = timer_name_of(process, call->kind, call->args[0]);
    struct hg_time now, deadline = read_deadline(call);
    u64 armed_ns = bpf_ktime_get_ns();
    read_clock(clock, &now);
    s64 left_sec = deadline.sec - now.sec - (call->clock == HG_TAI ? shared.tai_sec : 0);
    left_sec = left_sec > LONGEST_WATCH_SEC ? LONGEST_WATCH_SEC : left_sec;
    s64 left_ns = left_sec * HG_BILLION + deadline.nsec - now.nsec;
    if (!clock || left_sec < 0 || left_ns <= 0)
        return;
    u64 faster = (u64)clock->line.rate_whole + clock->earlier.rate_whole + 1;
    struct span span = {armed_ns, armed_ns + (u64)left_ns / faster};
    shared.expects_early_expiries = true;
    bpf_map_update_elem(&early_expiries, &name, &span, BPF_ANY);
}

/* The timer whose expiry a call is returning, or -1. */
HG_INLINE s32 expired_timer(struct task_struct *task, const struct hg_call *call, u32 kind) {
    s32 info[5] = {0};
    if (kind == HG_CALL_TIMERFD)
        return is_timerfd(file_of(task, call->args[0])) &&
                       hg_is_wall_clock(timerfd_clock(task, call->args[0]))
                   ? (s32)call->args[0]
                   : -1;
    bpf_probe_read_user(info, sizeof(info), (void *)call->args[1]);
    return info[2] != SI_TIMER ? -1 : call->compat ? info[3] : info[4];
}

/* `kind` is that of the call that sets such a timer. */
HG_FUNCTION bool is_early_expiry(struct task_struct *task, const struct hg_process *process,
                                 const struct hg_call *call, u32 kind) {
    struct timer_name name = timer_name_of(process, kind, expired_timer(task, call, kind));
    const struct span *span = bpf_map_lookup_elem(&early_expiries, &name);
    return span && bpf_ktime_get_ns() < span->until_ns && process->changed_ns < span->from_ns &&
           process->live_writes % 2 == 0;
}
