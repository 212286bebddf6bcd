/* Brings a record up to date where no hook did: its process is older than we are, or was missed. */
#pragma once

#include "judge.h"
#include "request.h"

HG_FUNCTION void guess_program(struct hg_process *process, struct task_struct *task) {
    struct task_struct *leader = BPF_CORE_READ(task, group_leader);
    struct auxv_scan auxv = {0};
    read_auxv(&auxv, BPF_CORE_READ(task, mm));
    begin_program(process, (auxv.secure ? HG_PRIVILEGED : 0) | (auxv.compat ? HG_COMPAT : 0));
    set_name(process, __builtin_preserve_access_index(&leader->comm[0]), false);
    process->flags |= HG_NAME_GUESSED;
}

HG_INLINE void count_lost_program(const struct hg_process *process) {
    if (hg_is_private(find_clock(process->judgement.clock_id)))
        __sync_fetch_and_add(&shared.late_starts, 1);
}

/* A program that came and went unseen may have been a privileged one. */
HG_INLINE void allow_for_lost_programs(struct hg_process *process, u64 exec_id) {
    if (process->exec_id == NO_EXEC_ID || exec_id - process->exec_id < 2)
        return;
    number_elevation(process);
    count_lost_program(process);
}

HG_FUNCTION void take_in_missed(struct hg_process *process, struct task_struct *task, u64 exec_id) {
    allow_for_lost_programs(process, exec_id);
    guess_program(process, task);
    judge(process, task);
    process->track = process->timeline = 0; /* It has been free to read the real one. */
    process->exec_id = exec_id;
    process->awaits_clock = true;
    report_process(process, HG_EVENT_EXEC);
    note_running(process);
}

/* One that is half-way through an exec is left to the hook that is about to fire. */
HG_INLINE void catch_up(struct hg_process *process, struct task_struct *task) {
    u64 exec_id = exec_id_of(task);
    bool was_missed = false;
    if (is_loading(task) || !BPF_CORE_READ(task, mm))
        return;
    if (process->exec_id == NO_EXEC_ID) {
        guess_program(process, task);
        process->presence = HG_RUNTIME_UNKNOWN;
        process->exec_id = exec_id;
    } else if (config.skips_tracepoints && (s64)(exec_id - process->exec_id) > 0) {
        take_in_missed(process, task, exec_id);
        was_missed = true;
    }
    if (!has_image(process) && process->exec_id == exec_id)
        read_image(process, task);
    if (was_missed && !is_up_to_date(process))
        patch_unheld(task);
}
