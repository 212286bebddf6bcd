/* For a running process whose user, group or cgroup has changed. */
#pragma once

#include "judge.h"
#include "request.h"

/* True when the gate must give it another clock. */
HG_INLINE bool rejudge(struct hg_process *process, struct task_struct *task) {
    judge(process, task);
    report_process(process, HG_EVENT_CHANGE);
    return !(process->flags & HG_BORROWS_MEMORY) && !is_up_to_date(process);
}
