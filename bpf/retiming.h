/* Finds the threads and timers that a change of clock concerns. */
#pragma once

#include "../native/abi/deadlines.h"
#include "timers.h"

/* A new gate takes up all: the last may have died half-way. */
HG_INLINE bool has_new_time(const struct hg_process *process) {
    const struct hg_clock *clock = find_clock(process->reads_clock_id);
    return process->changed_ns >= shared.retime_since_ns ||
           (clock && clock->written_ns >= shared.retime_since_ns);
}

HG_INLINE bool has_timeout(const struct call *call, u64 number) {
    return number == HG_NUMBER(restart_syscall, call->compat) ||
           hg_is_timed(call->name, call->args);
}

HG_INLINE u32 activity_of(struct task_struct *task, const struct hg_process *process) {
    struct call call = {0};
    u64 number = call_number(task);
    if (!task->__state || BPF_CORE_READ_BITFIELD_PROBED(task, on_cpu) || (s32)number < 0)
        return HG_IS_RUNNING;
    read_call(&call, task);
    if (!process->track)
        return number == HG_NUMBER(restart_syscall, call.compat) ||
                       hg_waits_on_wall_clock(call.name, call.args) ||
                       hg_is_length_wait(call.name, call.args) ||
                       call.name == HG_CALL_io_uring_enter
                   ? HG_IS_WAITING
                   : 0;
    if (has_timeout(&call, number))
        return HG_IS_WAITING | HG_HAS_TIMEOUT;
    /* A socket's timeout, for one, does not show in the arguments. */
    return call.name && !hg_is_wait_call(call.name) ? HG_IS_WAITING : 0;
}

SEC("iter/task")
int find_retimed(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    const struct hg_process *process = task && task->mm ? valid_record(task) : NULL;
    if (!task || !process || !has_own_runtime(process) || !has_new_time(process))
        return 0;
    struct hg_thread thread = {process->pid, local_tid(task), process->ids.uid,
                               activity_of(task, process), stack_pointer(task)};
    if (thread.flags && process->track && process->changed_ns >= shared.retime_since_ns)
        thread.flags |= HG_MAY_HAVE_NEW_TRACK;
    if (pid_of_representative(task))
        thread.flags |= kinds_of_timers(task) | (process->has_ring_timeouts ? HG_HAS_RINGS : 0);
    if (thread.flags)
        bpf_seq_write(context->meta->seq, &thread, sizeof(thread));
    return 0;
}
