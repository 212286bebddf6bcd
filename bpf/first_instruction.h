/* The last moment to hold a new child, or a new program that its tracer has let go unserved. */
#pragma once

#include "hold.h"

/* Most children whose copy of the runtime is in doubt turn out to have what their record says. */
HG_INLINE void check_own_copy(struct hg_process *process) {
    struct hg_head head;
    if (process->presence == HG_RUNTIME_UNKNOWN && process->runtime &&
        !bpf_probe_read_user(&head, sizeof(head), (void *)HG_STATE_FIELD(process->runtime, head)) &&
        head.magic == HG_RUNTIME_MAGIC && head.is_whole &&
        (head.page_choice ? head.pages[1] : head.pages[0]) == process->page)
        process->presence = HG_RUNTIME_PRESENT;
}

HG_INLINE void hold_new_child(struct task_struct *task, struct hg_process *process) {
    process->flags &= ~HG_HOLD_AFTER_FORK;
    process->first_stack = stack_pointer(task);
    check_own_copy(process);
    if (is_up_to_date(process))
        process->awaits_clock = false;
    else
        hold_for_clock(task, process, HG_PATCH_CHILD);
}

HG_INLINE void hold_new_program(struct hg_process *process) {
    const struct hg_hold *slot = find_hold(process->hold_id);
    if (!slot || slot->held_by == HG_HELD_BY_STOP)
        return;
    if (stop_if_held_by(process, slot->held_by))
        announce(process->hold_id);
    else
        report_late(process->pid);
}

/* Interrupts are off, so it is never skipped. Most context switches run it: keep it brief. */
SEC(BEFORE_USER_SPACE)
int on_first_instruction(void) {
    struct task_struct *task = bpf_get_current_task_btf();
    if (stack_pointer(task) != task->mm->start_stack && !is_leaving_fork(task, false) &&
        !is_leaving_fork(task, true))
        return 0;
    struct hg_process *process = task->pid == task->tgid ? valid_record(task) : NULL;
    if (process && process->flags & HG_HOLD_AFTER_FORK)
        hold_new_child(task, process);
    else if (process)
        hold_new_program(process);
    return 0;
}
