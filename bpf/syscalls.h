/* These two tracepoints slow every system call on the machine, and are attached only at need. */
#pragma once

#include "net.h"
#include "rejudge.h"

SEC("tp_btf/sys_enter")
int BPF_PROG(on_call, struct pt_regs *regs, long number) {
    struct task_struct *task = bpf_get_current_task_btf();
    return may_have_deadline(name_of_call(task, number) & ~HG_OLDER_CALL) ? catch_deadline(task)
                                                                          : 0;
}

SEC("tp_btf/sys_exit")
int BPF_PROG(on_return, struct pt_regs *regs, long result) {
    struct task_struct *task = bpf_get_current_task_btf();
    return is_read(name_of_call(task, returning_call_number(regs)) & ~HG_OLDER_CALL)
               ? catch_read(task, result)
               : 0;
}

/* For rules that name a user or a group, and for a process that could leave its clock's owner. */
SEC("tp_btf/sys_exit")
int BPF_PROG(on_new_ids, struct pt_regs *regs, long result) {
    struct task_struct *task = bpf_get_current_task_btf();
    bool sets_ids = !result && hg_sets_ids(returning_call_number(regs), in_compat_call(task));
    struct hg_process *process = sets_ids ? valid_record(task) : NULL;
    if (!process || !read_ids(process, task) || !rejudge(process, task))
        return 0;
    if (process->fault == HG_WRITE_REFUSED)
        patch_unheld(task);
    else
        hold_for_clock(task, process, HG_PATCH);
    return 0;
}
