/* A move between cgroups. The kernel reports it with interrupts off, so it is never skipped. */
#pragma once

#include "rejudge.h"

SEC("tp_btf/cgroup_attach_task")
int BPF_PROG(on_cgroup_move, struct cgroup *destination, const char *path,
             struct task_struct *task) {
    struct hg_process *process = valid_record(task);
    if (process && cgroup_candidate(task) != process->judgement.candidates[HG_CGROUP] &&
        rejudge(process, task))
        patch_unheld(task);
    return 0;
}
