/* Finds the threads that must start their waits afresh. */
#pragma once

#include "deadlines.h"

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
        if (call->kind == HG_CALL_RESTART) {
            if (!noted || !is_same_call(noted, call))
                return false;
        } else if (!wait_has_deadline(call)) {
            return false;
        } else if (task->ptrace || !hg_has_gates_deadline(call)) {
            return true;
        } else if (!noted) { /* Its gate has died, and only our note has its own deadline. */
            return false;
        }
    }
    *call = *noted;
    return true;
}

/* A new gate takes up all waits on private clocks: some began while there was none. */
HG_INLINE bool needs_retiming(const struct hg_process *process) {
    return process->changed_ns > shared.retime_since_ns ||
           (!shared.retime_since_ns && hg_is_altered(process->stamp));
}

SEC("iter/task")
int find_waiters(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    const struct hg_process *process = task && task->mm ? valid_record(task) : NULL;
    struct hg_request request = {.kind = HG_REWIND};
    if (!task || !process || !needs_retiming(process) || !is_waiting(task, &request.call))
        return 0;
    address_request(&request, task);
    bpf_seq_write(context->meta->seq, &request, sizeof(request));
    return 0;
}
