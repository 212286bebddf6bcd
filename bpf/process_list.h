/* Walks over all tasks, for the daemon and for the gate. */
#pragma once

#include "catch_up.h"
#include "keepers.h"
#include "timers.h"

HG_INLINE u64 stack_top(u64 execfn) {
    /* The path given to exec is the last string; only one unused word follows it. */
    return hg_page_start(execfn + sizeof(u64) + HG_PAGE_BYTES);
}

/* The kernel keeps 15 bytes of a name. The whole path given to exec is still on the stack. */
HG_INLINE void recover_name(struct hg_process *process, struct task_struct *task) {
    struct path_buffer *path = only_entry(&listing_buffer);
    u64 bytes = stack_top(process->execfn_address) - process->execfn_address;
    barrier_var(bytes);
    if (path && bytes <= PATH_BYTES && is_plain_memory(task, (void *)process->execfn_address) &&
        !bpf_copy_from_user_task(path->text, bytes, (void *)process->execfn_address, task, 0))
        set_name(process, base_name(path->text), false);
    if (is_a_gate(process))
        cede_namespace(task);
}

/* A library that was loaded while no gate answered is rewritten by the next update. */
HG_INLINE void look_for_missed_code(struct hg_process *process, struct task_struct *task) {
    const void *address = (void *)HG_STATE_FIELD(process->runtime, head);
    struct hg_head head;
    if (!has_own_runtime(process) || !is_plain_memory(task, address) ||
        bpf_copy_from_user_task(&head, sizeof(head), address, task, 0) ||
        head.magic != HG_RUNTIME_MAGIC || head.is_whole)
        return;
    book_counters(process);
    process->presence = HG_RUNTIME_UNKNOWN;
    report_fault(process, HG_GATE_LATE);
}

HG_INLINE void apply_assignment(struct hg_process *process, u32 pid) {
    const struct hg_assignment *assignment = bpf_map_lookup_elem(&assignments, &pid);
    if (!assignment || assignment->generation != process->generation)
        return;
    process->judgement = assignment->judgement;
    process->judged_session_id = process->session_id;
    process->elevation_id = assignment->elevation_id ?: process->elevation_id;
    process->flags &= ~HG_AWAITS_PROGRAM;
    process->flags |= assignment->awaits_program ? HG_AWAITS_PROGRAM : 0;
    process->generation++;
}

/* Lists the processes for the daemon. It also adopts unknown ones, and applies assignments. */
SEC("iter.s/task")
int list_processes(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    u32 pid = pid_of_representative(task);
    if (!task || !pid)
        return 0;
    /* One that is half-way through a fork or an exec is left to the hook that is about to fire. */
    bool is_unborn = task->__state & TASK_NEW;
    struct hg_process *process =
        is_unborn || is_loading(task) ? known_process(task, pid) : adopt(task, pid);
    if (!process)
        return 0;
    if (!is_unborn)
        catch_up(process, task);

    if (process->flags & HG_NAME_GUESSED && has_image(process))
        recover_name(process, task);
    if (pid == shared.daemon_pid) {
        note_signals(HG_DAEMON, task);
        shared.keepers[HG_DAEMON] = pid;
        process->flags |= HG_EXEMPT;
        choose(process);
    }
    read_family(process, task);
    /* Otherwise this could hide a change of user from the hook that is about to act on it. */
    if (!shared.ids_are_current)
        read_ids(process, task);
    apply_assignment(process, pid);
    if (shared.listing_reads_counts && runs_recorded_program(process, task)) {
        see_counters_of(process, task);
        look_for_missed_code(process, task);
    }
    bpf_seq_write(context->meta->seq, process, sizeof(*process));
    return 0;
}

HG_INLINE bool differs_from_parent(const struct hg_process *process) {
    const struct hg_process *parent = find_process(process->parent_pid);
    return parent && parent->judgement.clock_id != process->judgement.clock_id;
}

SEC("iter/task")
int find_outdated(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    u32 pid = pid_of_representative(task);
    struct hg_process *process = task && pid ? known_process(task, pid) : NULL;
    if (!process || !runs_recorded_program(process, task))
        return 0;
    /* Whoever serves its hold looks at its clock once more, after it has cleared this mark. */
    if (process->awaits_clock && find_hold(process->hold_id))
        return 0;
    if (process->flags & HG_BORROWS_MEMORY) {
        if (differs_from_parent(process))
            report_fault(process, HG_SHARED_MEMORY);
    } else if (!is_up_to_date(process)) {
        struct hg_thread outdated = {pid, local_tid(task), process->ids.uid, kinds_of_timers(task),
                                     0};
        bpf_seq_write(context->meta->seq, &outdated, sizeof(outdated));
    }
    return 0;
}

SEC("iter/task")
int list_tracks(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    u32 pid = pid_of_representative(task);
    const struct hg_process *process = task && pid ? known_process(task, pid) : NULL;
    if (process && process->track)
        bpf_seq_write(context->meta->seq, &process->track, sizeof(process->track));
    return 0;
}
