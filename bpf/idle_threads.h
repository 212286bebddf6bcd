/* Says of each thread on a timeline whether it works or waits. */
#pragma once

#include "../native/abi/deadlines.h"
#include "../native/arch/x86/patient_calls.h"
#include "../native/arch/x86/transfer_calls.h"
#include "hold_table.h"
#include "idle_kernel.h"
#include "timers.h"

#define MOST_SEARCHED_CHILDREN 256

HG_INLINE const struct task_struct___idle *sleeper(const struct task_struct *task) {
    return (const void *)task;
}

/* From Linux 6.12 a task can stay on its run queue for a while after it has gone to sleep. */
HG_INLINE bool is_runnable(const struct task_struct___idle *task) {
    if (bpf_core_field_exists(task->se.sched_delayed) &&
        BPF_CORE_READ_BITFIELD_PROBED(task, se.sched_delayed))
        return false;
    return BPF_CORE_READ_BITFIELD_PROBED(task, on_rq);
}

struct child_search {
    const struct list_head___idle *head, *node;
    u64 outsider_born_ns;
    u32 timeline;
    u32 awaits_vfork;
};

/* From the youngest. One that has lost its record is dying, and its parent has yet to hear. */
static long look_at_child(u32 index, struct child_search *search) {
    const struct list_head___idle *node = search->node;
    search->node = node = BPF_CORE_READ(node, prev);
    if (!node || node == search->head)
        return 1;
    struct task_struct *child =
        (void *)node - bpf_core_field_offset(struct task_struct___idle, sibling);
    const struct task_struct___idle *fields = sleeper(child);
    if (BPF_CORE_READ(fields, vfork_done))
        search->awaits_vfork = true;
    if (BPF_CORE_READ(child, __state) == TASK_DEAD && !BPF_CORE_READ(child, signal, live.counter))
        return 0;
    const struct hg_process *process = known_process(child, local_pid(child));
    if (process && process->timeline == search->timeline)
        return 0;
    search->outsider_born_ns = BPF_CORE_READ(fields, start_time);
    return 1;
}

/* Unlike a disk, a FUSE file system is awaited in a sleep that signals can end. */
HG_INLINE bool is_on_fuse(const struct inode___idle *inode) {
    return BPF_CORE_READ(inode, i_sb, s_magic) == FUSE_SUPER_MAGIC;
}

/* Of the calls that the kernel resumes by restart_syscall, only poll can be without a timeout. */
HG_INLINE bool resumes_endless_poll(const struct task_struct___idle *task,
                                    const struct call *call) {
    return (u64)BPF_CORE_READ(task, restart_block.poll.ufds) == call->args[0] &&
           BPF_CORE_READ(task, restart_block.poll.nfds) == (int)call->args[1] &&
           !BPF_CORE_READ(task, restart_block.poll.has_timeout) && (int)call->args[2] < 0;
}

HG_FUNCTION u32 activity_in_call(struct task_struct *task) {
    const struct task_struct___idle *fields = sleeper(task);
    struct call call = {0};
    u32 number = call_number(task);
    read_call(&call, task);
    if (number == HG_NUMBER(restart_syscall, call.compat))
        return resumes_endless_poll(fields, &call) ? HG_WAITS : HG_WAITS_A_WHILE;
    if (hg_is_wait_call(call.name))
        return hg_is_timed(call.name, call.args) ? HG_WAITS_A_WHILE : HG_WAITS;
    if (hg_transfer_of(number, call.compat)) {
        const struct file___idle *file = file_at(task, call.args[0]);
        return is_on_fuse(BPF_CORE_READ(file, f_inode)) ? HG_WORKS : HG_WAITS;
    }
    if (!hg_is_patient_call(number, call.compat))
        return HG_WORKS;
    return is_on_fuse(BPF_CORE_READ(fields, nameidata, inode)) ? HG_WORKS : HG_WAITS;
}

HG_INLINE bool is_in_gates_hands(struct task_struct *task, const struct hg_process *process) {
    return !runs_recorded_program(process, task) || find_hold(process->hold_id) ||
           (task->ptrace && !is_traced_by_other(task));
}

HG_FUNCTION u32 activity_of_member(struct task_struct *task, const struct hg_process *process,
                                   bool awaits_vfork) {
    const struct task_struct___idle *fields = sleeper(task);
    u32 state = task->__state;
    if (!state || state & TASK_TRACED || BPF_CORE_READ_BITFIELD_PROBED(task, on_cpu) ||
        is_runnable(fields) || is_in_gates_hands(task, process))
        return HG_WORKS;
    if (state & (TASK_STOPPED | TASK_FROZEN))
        return HG_STOPPED;
    if (!(state & TASK_INTERRUPTIBLE))
        return awaits_vfork && state & TASK_WAKEKILL ? HG_WAITS : HG_WORKS;
    /* Only now: a vfork parent has this bit too, and so has one that is waking from any stop. */
    if (bpf_core_field_exists(fields->frozen) && BPF_CORE_READ_BITFIELD_PROBED(fields, frozen))
        return HG_STOPPED;
    /* One of io_uring's workers has no call of its own. */
    return task->flags & PF_IO_WORKER ? HG_WAITS : activity_in_call(task);
}

HG_INLINE u64 asynchronous_bytes(const struct task_struct___idle *task) {
    bool is_able =
        (bpf_core_field_exists(task->io_uring) && BPF_CORE_READ(task, io_uring)) ||
        (bpf_core_field_exists(task->mm->ioctx_table) && BPF_CORE_READ(task, mm, ioctx_table));
    return is_able && bpf_core_field_exists(task->ioac.read_bytes)
               ? BPF_CORE_READ(task, ioac.read_bytes)
               : 0;
}

HG_INLINE u64 switches_of(const struct task_struct___idle *task) {
    return BPF_CORE_READ(task, nvcsw) + BPF_CORE_READ(task, nivcsw);
}

HG_INLINE void describe_member(struct hg_member_thread *thread, struct task_struct *task,
                               const struct hg_process *process) {
    const struct task_struct___idle *fields = sleeper(task);
    struct child_search children = {.timeline = process->timeline};
    children.head = children.node =
        (void *)task + bpf_core_field_offset(struct task_struct___idle, children);
    thread->switches = switches_of(fields);
    bpf_loop(MOST_SEARCHED_CHILDREN, look_at_child, &children, 0);
    thread->activity = activity_of_member(task, process, children.awaits_vfork);
    if (thread->switches != switches_of(fields))
        thread->activity = HG_WORKS;
    thread->outsider_born_ns = children.outsider_born_ns;
    thread->uid = process->ids.uid;
    thread->page = process->page;
    thread->track = process->track;
    thread->runtime = process->runtime;
    thread->is_compat = !!(process->flags & HG_COMPAT);
    thread->is_traced = !!task->ptrace;
    thread->is_in_ring = name_of_call(task, call_number(task)) == HG_CALL_io_uring_enter;
    thread->sp = stack_pointer(task);
    thread->disk_bytes = asynchronous_bytes(fields);
    if (pid_of_representative(task))
        thread->timer_kinds = kinds_of_timers(task);
}

/* A thread works until it is quite dead: it closes its files and wakes its parent last. */
SEC("iter/task")
int list_members(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    u32 pid = task ? governed_pid(task) : 0;
    if (!task || !pid || task->__state == TASK_DEAD)
        return 0;
    const struct hg_process *process = known_process(task, pid);
    struct hg_member_thread thread = {.pid = pid, .timeline = process ? process->timeline : 0};
    bool is_dying = task->flags & PF_EXITING;
    if (!thread.timeline && !is_dying)
        return 0;
    thread.tid = local_tid(task);
    if (process && !is_dying)
        describe_member(&thread, task, process);
    bpf_seq_write(context->meta->seq, &thread, sizeof(thread));
    return 0;
}
