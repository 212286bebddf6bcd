/* Fork. A child copies its parent's runtime, and needs the gate only if its clock differs. */
#pragma once

#include "call_log.h"
#include "catch_up.h"
#include "hold.h"
#include "idle_arrivals.h"

/*
 * The child's memory was copied some time before this hook. If the gate has written to the parent
 * since this thread's previous fork, the copy may be from before the write, or from its middle.
 */
HG_INLINE bool copy_is_trustworthy(struct task_struct *forker, u32 live_writes) {
    if (!live_writes)
        return true;
    struct host_thread thread = host_thread_of(forker);
    thread.start_ns += exec_id_of(forker);
    const u32 *earlier = bpf_map_lookup_elem(&writes_at_fork, &thread);
    if (earlier && *earlier == live_writes)
        return live_writes % 2 == 0;
    bpf_map_update_elem(&writes_at_fork, &thread, &live_writes, BPF_ANY);
    return false;
}

HG_INLINE void start_afresh(struct hg_process *process, struct task_struct *child, u32 pid) {
    process->pid = pid;
    process->live_writes = 0;
    process->generation = 0;
    process->hold_id = 0;
    process->flags &=
        ~(HG_BORROWS_MEMORY | HG_HOST_INIT | HG_HOLD_AFTER_FORK | HG_RUNS_ENV | HG_AWAITS_PROGRAM);
    process->start_ns = start_ns(child);
    see_own_counters(process);
    book_counters(process);
    skip_own_log(process);
    __builtin_memset(process->calls, 0, sizeof(process->calls));
}

/* Runs in the parent, before the child can. */
HG_INLINE int judge_child(struct task_struct *forker, struct task_struct *child) {
    if (!local_pid(child) || child->pid != child->tgid)
        return 0;
    reclaim_if_new_namespace(child);
    u32 pid = governed_pid(child), parent_pid = governed_pid(forker);
    if (!pid)
        return 0;

    /*
     * A parent outside the namespace, or not yet recorded, hands nothing on. Recording it here
     * would take a second allocation, and with interrupts off a map is sure of only one.
     */
    struct hg_process *parent = parent_pid ? known_process(forker, parent_pid) : NULL;
    struct hg_process *source = parent ?: adopt(child, pid);
    if (!source)
        return 0;
    catch_up(source, parent ? forker : child);
    note_running(source);
    struct hg_process *process = parent ? add_process(child, pid, parent, BPF_ANY) : source;
    if (!process)
        return 0;
    start_afresh(process, child, pid);
    note_arrival(process);
    if (parent && !copy_is_trustworthy(forker, parent->live_writes))
        process->presence = HG_RUNTIME_UNKNOWN;
    if (child->mm == forker->mm)
        process->flags |= HG_BORROWS_MEMORY;

    if (parent_pid && parent_pid == shared.gate_pid)
        process->flags |= HG_EXEMPT; /* The scanner, which could not wait for itself. */

    judge(process, child);
    process->parent_pid = parent_pid;
    report_process(process, HG_EVENT_FORK);
    if (process->flags & HG_BORROWS_MEMORY || is_up_to_date(process))
        return 0;
    if (parent || hg_needs_runtime(process, find_clock(process->judgement.clock_id), &shared)) {
        process->flags |= HG_HOLD_AFTER_FORK; /* It stops itself, when it first runs. */
        process->awaits_clock = true;
    } else {
        patch_unheld(
            child); /* It may bring an outer daemon's runtime, but that is worth no stop. */
    }
    return 0;
}

SEC("tp_btf/sched_process_fork")
int BPF_PROG(on_fork, struct task_struct *forker, struct task_struct *child) {
    return judge_child(forker, child);
}

/* For where tracepoints can be skipped: no task is preempted under a run queue's lock. */
SEC("tp_btf/sched_wakeup_new")
int BPF_PROG(on_new_task, struct task_struct *child) {
    return judge_child(bpf_get_current_task_btf(), child);
}
