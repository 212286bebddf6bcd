/* Fork, exec, a move between cgroups and exit: where each process is judged and accounted for. */
#pragma once

#include "hold.h"

/*
 * The child's vDSO was copied some time before this hook. If the gate has written to the parent
 * since this thread's previous fork, the copy may be from before the write, or from its middle.
 */
HG_INLINE bool copy_is_trustworthy(struct task_struct *forker, u32 live_writes) {
    if (!live_writes)
        return true;
    u32 *earlier =
        bpf_task_storage_get(&writes_at_fork, forker, NULL, BPF_LOCAL_STORAGE_GET_F_CREATE);
    if (!earlier)
        return false;
    bool unchanged = *earlier == live_writes && live_writes % 2 == 0;
    *earlier = live_writes;
    return unchanged;
}

HG_INLINE void start_afresh(struct hg_process *process, struct task_struct *child, u32 pid) {
    process->pid = pid;
    process->start_ns = start_ns(child);
    process->live_writes = 0;
    process->generation = 0;
    see_own_counters(process);
    book_counters(process);
    __builtin_memset(process->calls, 0, sizeof(process->calls));
}

HG_INLINE void patch_unheld(struct task_struct *task) {
    struct hg_request request = {.kind = HG_PATCH};
    address_request(&request, task);
    send_unheld(&request);
}

/* Fires in the parent, before the child can run. */
SEC("tp_btf/sched_process_fork")
int BPF_PROG(on_fork, struct task_struct *forker, struct task_struct *child) {
    if (!local_pid(child) || child->pid != child->tgid)
        return 0;
    reclaim_if_new_namespace(child);
    u32 pid = governed_pid(child), parent_pid = governed_pid(forker);
    if (!pid)
        return 0;

    /* A process that enters from outside the namespace brings no ancestry with it. */
    struct hg_process *parent = parent_pid ? current_record(forker, parent_pid) : NULL;
    struct hg_process *process = parent ? add_process(pid, parent) : current_record(child, pid);
    if (!process)
        return 0;
    start_afresh(process, child, pid);
    if (parent && !copy_is_trustworthy(forker, parent->live_writes))
        process->shim = HG_SHIM_UNKNOWN;
    process->flags &= ~(HG_BORROWS_MEMORY | HG_HOST_INIT);
    if (child->mm == forker->mm)
        process->flags |= HG_BORROWS_MEMORY;

    judge(process, child);
    process->parent_pid = parent_pid;
    report_process(process, HG_EVENT_FORK);
    if (process->flags & HG_BORROWS_MEMORY || is_settled(process))
        return 0;
    if (parent || hg_needs_shim(process, find_clock(process->judgement.clock_id), &shared))
        process->flags |= HG_HOLD_AFTER_FORK; /* A signal reaches only the current task. */
    else
        patch_unheld(child); /* It may bring an outer daemon's shim, but that is worth no stop. */
    return 0;
}

/* Fires when the new program is mapped, before its first instruction. */
SEC("tp_btf/sched_process_exec")
int BPF_PROG(on_exec, struct task_struct *task, int old_pid, struct linux_binprm *program) {
    u32 pid = governed_pid(task);
    struct path_buffer *path = only_entry(&exec_path);
    struct hg_process *process = pid && path ? adopt(task, pid) : NULL;
    if (!process)
        return 0;
    read_image(process, task);
    process->shim = HG_SHIM_ABSENT;
    bpf_probe_read_kernel_str(path->text, sizeof(path->text), program->filename);
    set_name_from_path(process, path);
    if (is_a_gate(process))
        cede_namespace(task);

    judge(process, task);
    report_process(process, HG_EVENT_EXEC);
    if (is_settled(process))
        return 0;
    struct hg_request request = {.kind = HG_PATCH_NEW};
    address_request(&request, task);
    if (!hold_by_preemption(task, &request))
        patch(task, process, &request);
    return 0;
}

SEC("tp_btf/cgroup_attach_task")
int BPF_PROG(on_cgroup_move, struct cgroup *destination, const char *path,
             struct task_struct *task) {
    u32 pid = governed_pid(task);
    struct hg_process *process = pid ? known_process(task, pid) : NULL;
    if (process && cgroup_candidate(task) != process->judgement.candidates[HG_CGROUP] &&
        rejudge(process, task))
        patch_unheld(task);
    return 0;
}

/* The counters are in memory that exec and exit are about to drop. */
HG_INLINE int take_last_count(void) {
    struct task_struct *task = bpf_get_current_task_btf();
    u32 pid = governed_pid(task);
    struct hg_process *process = pid ? known_process(task, pid) : NULL;
    if (process && task->mm && runs_recorded_program(process, task))
        see_own_counters(process);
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

SEC("tp_btf/sched_process_exit")
int BPF_PROG(on_exit, struct task_struct *task) {
    /* Not governed_pid: a process recorded before its namespace was ceded must still be forgotten.
     */
    u32 pid = local_pid(task);
    /* Our links outlive the gate by some milliseconds, in which nothing may be stopped. */
    if (pid && pid == shared.gate_pid && task->signal->flags & SIGNAL_GROUP_EXIT)
        shared.gate_lives = false;
    struct hg_process *process = pid ? find_process(pid) : NULL;
    if (!process)
        return 0;
    take_last_count();
    /* Threads that exit together can each find that they are the last. */
    if (task->signal->live.counter || __sync_fetch_and_or(&process->flags, HG_ENDED) & HG_ENDED)
        return 0;
    book_counters(process);
    add_to_totals(process);
    report_process(process, HG_EVENT_EXIT);
    bpf_map_delete_elem(&processes, &pid);
    return 0;
}
