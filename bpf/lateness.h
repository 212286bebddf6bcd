/* Counts each start that ran before its clock was in place, once, wherever that comes to light. */
#pragma once

#include "events.h"
#include "record.h"

/* A runtime that only counts or logs calls makes no difference to the time. */
HG_INLINE bool reads_wrong_time(const struct hg_process *process) {
    u32 wanted = hg_wanted_clock_id(process, find_clock(process->judgement.clock_id));
    if (process->presence == HG_RUNTIME_UNKNOWN)
        return wanted | process->reads_clock_id;
    return wanted != process->reads_clock_id;
}

HG_INLINE bool is_loading(struct task_struct *task) {
    /* A tracer is told of an exec before the kernel has marked it as over. */
    return BPF_CORE_READ_BITFIELD_PROBED(task, in_execve) && !(task->__state & TASK_TRACED);
}

/* The registers are those of the task's last entry to the kernel. */
HG_FUNCTION bool is_at_start(const struct hg_process *process, struct task_struct *task) {
    return !has_image(process) || stack_pointer(task) == process->first_stack ||
           is_leaving_fork(task, process->flags & HG_COMPAT);
}

/* For a process that has run, or is about to with nothing to hold it. */
HG_FUNCTION void note_running(struct hg_process *process) {
    if (!process->awaits_clock || !__sync_lock_test_and_set(&process->awaits_clock, false) ||
        !reads_wrong_time(process))
        return;
    __sync_fetch_and_add(&shared.late_starts, 1);
    if (!process->fault)
        report_fault(process, HG_GATE_LATE);
}

HG_FUNCTION void report_late(u32 pid) {
    struct hg_process *process = find_process(pid);
    __sync_fetch_and_add(&shared.late_holds, 1);
    if (!process)
        return;
    report_fault(process, HG_GATE_LATE);
    note_running(process);
}
