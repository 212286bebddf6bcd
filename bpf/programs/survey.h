/* Walks over all tasks, for the daemon and for the gate; and takes the gate's notes. */
#pragma once

#include "deadlines.h"
#include "judge.h"

/* The leader, or any other thread once the leader has ended. */
HG_INLINE u32 pid_of_representative(struct task_struct *task) {
    if (!task || !task->mm || (task->pid != task->tgid && task->group_leader->mm))
        return 0;
    return governed_pid(task);
}

static long note_anonymous(struct task_struct *task, struct vm_area_struct *area, bool *anonymous) {
    *anonymous = !area->vm_file;
    return 0;
}

/* Reading a file that the process has mapped there instead could block the daemon for good. */
HG_INLINE bool is_plain_memory(struct task_struct *task, u64 address) {
    bool anonymous = false;
    bpf_find_vma(task, address, note_anonymous, &anonymous, 0);
    return anonymous;
}

/* The kernel keeps 15 bytes of a name. The whole path given to exec is still on the stack. */
HG_INLINE void recover_name(struct hg_process *process, struct task_struct *task) {
    struct path_buffer *path = only_entry(&survey_path);
    u64 bytes = stack_top(process->execfn_address) - process->execfn_address;
    barrier_var(bytes);
    if (path && bytes <= PATH_BYTES && is_plain_memory(task, process->execfn_address) &&
        !bpf_copy_from_user_task(path->text, bytes, (void *)process->execfn_address, task, 0))
        set_name_from_path(process, path);
    if (is_a_gate(process))
        cede_namespace(task);
}

HG_INLINE void obey_order(struct hg_process *process, u32 pid) {
    const struct hg_order *order = bpf_map_lookup_elem(&orders, &pid);
    if (!order || order->generation != process->generation)
        return;
    process->judgement = order->judgement;
    process->judged_session_id = process->session_id;
    process->barrier = order->barrier ?: process->barrier;
    process->generation++;
}

/* The daemon's snapshot. It adopts unknown processes and carries out the daemon's orders. */
SEC("iter.s/task")
int survey(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    u32 pid = pid_of_representative(task);
    if (!task || !pid)
        return 0;
    /* One that is half-way through a fork or an exec is left to the hook that is about to fire. */
    struct hg_process *process = known_process(task, pid);
    if (!(task->__state & TASK_NEW) && !BPF_CORE_READ_BITFIELD_PROBED(task, in_execve))
        process = current_record(task, pid);
    if (!process)
        return 0;

    if (process->flags & HG_NAME_GUESSED)
        recover_name(process, task);
    if (pid == shared.daemon_pid) {
        process->flags |= HG_EXEMPT;
        choose(process);
    }
    read_family(process, task);
    /* Otherwise this could hide a change of user from the hook that is about to act on it. */
    if (!shared.ids_are_current)
        read_ids(process, task);
    obey_order(process, pid);
    if (process->shim == HG_SHIM_PRESENT && runs_recorded_program(process, task) &&
        is_plain_memory(task, process->counters.address[0]))
        see_counters(process, task, false);
    bpf_seq_write(context->meta->seq, process, sizeof(*process));
    return 0;
}

HG_INLINE bool differs_from_lender(const struct hg_process *process) {
    const struct hg_process *lender = find_process(process->parent_pid);
    return lender && lender->judgement.clock_id != process->judgement.clock_id;
}

SEC("iter/task")
int find_unsettled(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    u32 pid = pid_of_representative(task);
    struct hg_process *process = task && pid ? known_process(task, pid) : NULL;
    if (!process || !runs_recorded_program(process, task))
        return 0;
    if (process->flags & HG_BORROWS_MEMORY) {
        if (differs_from_lender(process))
            report_fault(process, HG_SHARED_MEMORY);
    } else if (!is_settled(process)) {
        struct hg_unsettled unsettled = {pid, local_tid(task)};
        bpf_seq_write(context->meta->seq, &unsettled, sizeof(unsettled));
    }
    return 0;
}

HG_INLINE bool is_same_call(const struct hg_call *one, const struct hg_call *other) {
    u64 difference = (one->ip ^ other->ip) | (one->sp ^ other->sp);
    for (u32 arg = 0; arg < HG_COUNT(one->args); arg++)
        difference |= one->args[arg] ^ other->args[arg];
    return !difference;
}

/* Fills in the call, if the task is in the middle of one with a wall-clock deadline. */
HG_INLINE bool is_waiting(struct task_struct *task, struct hg_call *call) {
    const struct hg_call *noted = bpf_task_storage_get(&last_wait, task, NULL, 0);
    if (!noted || !is_about_to_resume(task, noted)) {
        if (!may_concern_us(call_number(task)))
            return false;
        read_call(call, task, call_number(task));
        s64 result = call_result(task, call);
        if (result != -ENOSYS && !hg_was_interrupted(result))
            return false;
        if (call->kind != HG_CALL_RESTART)
            return wait_has_deadline(call);
        if (!noted || !is_same_call(noted, call))
            return false;
    }
    *call = *noted;
    return true;
}

/* Waiting threads, in processes whose clock has changed. */
SEC("iter/task")
int find_waiters(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    u32 pid = task && task->mm ? governed_pid(task) : 0;
    const struct hg_process *process = pid ? find_process(pid) : NULL;
    struct hg_request request = {.kind = HG_REWIND};
    if (!task || !process || process->changed_ns <= shared.retime_since_ns ||
        !is_waiting(task, &request.call))
        return 0;
    address_request(&request, task);
    bpf_seq_write(context->meta->seq, &request, sizeof(request));
    return 0;
}

HG_INLINE void note_written(struct hg_process *process, const struct hg_note *note) {
    if (note->has_counters) {
        __builtin_memcpy(process->last_seen, note->counters, sizeof(process->last_seen));
        book_counters(process);
    }
    if (note->is_live && !note->keeps_deadlines &&
        (process->stamp ^ note->stamp) & ~HG_STAMP_LOGGED)
        process->changed_ns = bpf_ktime_get_ns();
    process->stamp = note->stamp;
    process->shim = HG_SHIM_PRESENT;
    process->flags |= HG_COUNTED;
}

/* Run by the gate, so that a record is changed in place and only for the program that it meant. */
SEC("syscall")
int take_note(const struct hg_note *given) {
    struct hg_note note = *given;
    struct hg_process *process =
        local_pid((void *)bpf_get_current_task()) ? find_process(note.pid) : NULL;
    if (!process || process->start_ns != note.start_ns || process->exec_id != note.exec_id)
        return true;
    if (note.kind == HG_NOTE_WRITTEN)
        note_written(process, &note);
    else if (note.kind == HG_NOTE_WRITING && process->shim == HG_SHIM_ABSENT)
        process->shim = HG_SHIM_UNKNOWN; /* Should the gate die now, the next one looks again. */
    else if (note.kind == HG_NOTE_NO_SHIM)
        process->shim = HG_SHIM_ABSENT;
    else if (note.kind == HG_NOTE_FAULT)
        report_fault(process, note.fault);
    /* A process that has the clock it should is no longer at fault, though it may have been late.
     */
    if (note.kind == HG_NOTE_WRITTEN && process->fault != HG_GATE_LATE)
        process->fault = HG_NO_FAULT;
    if (note.is_live && process->live_writes % 2 != (note.kind == HG_NOTE_WRITING))
        process->live_writes++;
    return is_settled(process);
}
