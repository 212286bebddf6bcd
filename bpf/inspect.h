/* Tells the gate which program a thread runs at this instant, and whether it has begun to. */
#pragma once

#include "catch_up.h"
#include "hold_table.h"
#include "sleeps.h"

HG_INLINE bool is_kept_back(const struct hg_process *process, struct task_struct *task,
                            bool at_start) {
    const struct hg_hold *slot = find_hold(process->hold_id);
    if (slot && slot->held_by != HG_HELD_BY_STOP)
        return task->ptrace || (at_start && !BPF_CORE_READ_BITFIELD_PROBED(task, on_cpu));
    return at_start && (slot || !BPF_CORE_READ_BITFIELD_PROBED(task, on_cpu));
}

HG_INLINE bool is_filtered_beyond(struct task_struct *task, struct task_struct *gate) {
    return task->seccomp.mode && (!gate->seccomp.mode || BPF_CORE_READ(task, seccomp.filter) !=
                                                             BPF_CORE_READ(gate, seccomp.filter));
}

HG_INLINE bool has_same_root(struct task_struct *task, struct task_struct *gate) {
    return BPF_CORE_READ(task, fs, root.mnt) == BPF_CORE_READ(gate, fs, root.mnt) &&
           BPF_CORE_READ(task, fs, root.dentry) == BPF_CORE_READ(gate, fs, root.dentry);
}

HG_INLINE bool can_change_user(struct task_struct *task, struct task_struct *gate) {
    const struct cred *cred = BPF_CORE_READ(task, real_cred);
    u32 first_capabilities = 0;
    bpf_core_read(&first_capabilities, sizeof(first_capabilities), &cred->cap_permitted);
    return BPF_CORE_READ(cred, suid.val) != BPF_CORE_READ(cred, uid.val) ||
           (first_capabilities >> CAP_SETUID & 1 &&
            BPF_CORE_READ(cred, user_ns) == BPF_CORE_READ(gate, real_cred, user_ns));
}

HG_INLINE u32 tid_for_tracer(struct task_struct *task) {
    struct upid *number =
        number_at(BPF_CORE_READ(task, thread_pid), BPF_CORE_READ(task, parent, thread_pid, level));
    return BPF_CORE_READ(number, nr);
}

/* The gate limits this walk to one thread. It writes an hg_inspection, in three parts. */
SEC("iter/task")
int inspect(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    u32 pid = task && task->mm ? governed_pid(task) : 0;
    struct hg_process *process = task && pid ? known_process(task, pid) : NULL;
    if (!task || !process)
        return 0;
    catch_up(process, task);
    /* One that has the right time after all is not late, whenever it starts. */
    if (process->awaits_clock && runs_recorded_program(process, task) && is_up_to_date(process))
        process->awaits_clock = false;
    bpf_seq_write(context->meta->seq, process, sizeof(*process));

    struct task_struct *gate = bpf_get_current_task_btf();
    struct hg_thread_facts facts = {
        .is_loading = !runs_recorded_program(process, task) || !has_image(process),
        .is_at_start = is_at_start(process, task),
        .is_filtered = is_filtered_beyond(task, gate),
        .shares_root = has_same_root(task, gate),
        .is_traced = is_traced_by_other(task),
        .is_at_entry = instruction_pointer(task) == process->entry,
        .is_stopped = !!(task->__state & TASK_TRACED),
        .can_change_user = can_change_user(task, gate),
        .tid_for_tracer = tid_for_tracer(task),
    };
    facts.is_kept_back = is_kept_back(process, task, facts.is_at_start);
    bpf_seq_write(context->meta->seq, &facts, sizeof(facts));

    struct hg_sleep sleep = {0};
    describe_sleep(task, &sleep);
    bpf_seq_write(context->meta->seq, &sleep, sizeof(sleep));
    return 0;
}
