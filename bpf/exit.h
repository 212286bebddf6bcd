/* Exit, and the last reading of the counters and the log that exec or exit is about to drop. */
#pragma once

#include "call_log.h"
#include "catch_up.h"

HG_INLINE int take_last_count(void) {
    struct task_struct *task = bpf_get_current_task_btf();
    struct hg_process *process = valid_record(task);
    if (process && task->mm) {
        see_own_counters(process);
        collect_own_log(process);
    }
    return 0;
}

SEC("tp_btf/sched_prepare_exec")
int before_exec(void) {
    return take_last_count();
}

/* Before Linux 6.10 there is no tracepoint ahead of exec, and before 6.16 none ahead of exit. */
SEC("fentry/exec_mm_release")
int before_exec_old(void) {
    return take_last_count();
}

SEC("fentry/exit_mm_release")
int before_exit_old(void) {
    return take_last_count();
}

HG_INLINE void forget(struct hg_process *process, struct task_struct *task) {
    struct host_thread leader = host_leader_of(task);
    u32 pid = process->pid;
    /* Threads that exit together can each find that they are the last. */
    if (__sync_fetch_and_or(&process->flags, HG_ENDED) & HG_ENDED)
        return;
    book_counters(process);
    add_to_totals(process);
    report_process(process, HG_EVENT_EXIT);
    bpf_map_delete_elem(&processes, &pid);
    if (config.skips_tracepoints)
        bpf_map_delete_elem(&local_pids, &leader);
}

SEC("tp_btf/sched_process_exit")
int BPF_PROG(on_exit, struct task_struct *task) {
    /* Not governed_pid: one recorded before its namespace was ceded must still be forgotten. */
    u32 pid = local_pid(task);
    struct hg_process *process = pid ? known_process(task, pid) : NULL;
    if (!process)
        return 0;
    take_last_count();
    if (task->signal->live.counter)
        return 0;
    if (config.skips_tracepoints && !shared.lsm_is_active && governed_pid(task))
        catch_up(process, task);
    read_ids(process, task);
    if (process->awaits_clock && !is_at_start(process, task))
        note_running(process);
    forget(process, task);
    return 0;
}

/*
 * For an exit that was skipped: this fires in a soft interrupt, where nothing is preempted. The
 * task has left its namespace by now, but only a process of ours is in local_pids.
 */
SEC("tp_btf/sched_process_free")
int BPF_PROG(on_free, struct task_struct *task) {
    struct host_thread thread = host_thread_of(task);
    const u32 *pid = bpf_map_lookup_elem(&local_pids, &thread);
    if (!pid)
        return 0;
    struct hg_process *process = find_process(*pid);
    bpf_map_delete_elem(&local_pids, &thread);
    if (process && process->start_ns == thread.start_ns) {
        /* It is too late to judge a program whose exec was missed as well. */
        if (!runs_recorded_program(process, task))
            count_lost_program(process);
        note_running(process);
        forget(process, task);
    }
    return 0;
}
