/* Tells the gate which program a thread runs at this instant, and whether it has begun to. */
#pragma once

#include "catch_up.h"
#include "tickets.h"

HG_INLINE bool is_kept_back(const struct hg_process *process, struct task_struct *task,
                            bool at_start) {
    const struct hg_ticket *slot = open_ticket(process->ticket);
    if (slot && slot->hold == HG_HELD_BY_TRACER)
        return task->ptrace || (at_start && !BPF_CORE_READ_BITFIELD_PROBED(task, on_cpu));
    return at_start && (slot || !BPF_CORE_READ_BITFIELD_PROBED(task, on_cpu));
}

/* The gate limits this walk to one thread. It writes an hg_inspection, in two parts. */
SEC("iter/task")
int inspect(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    u32 pid = task && task->mm ? governed_pid(task) : 0;
    struct hg_process *process = task && pid ? known_process(task, pid) : NULL;
    if (!task || !process)
        return 0;
    catch_up(process, task);
    /* One that has the right time after all is not late, whenever it starts. */
    if (process->awaits_clock && runs_recorded_program(process, task) && is_settled(process))
        process->awaits_clock = false;
    bpf_seq_write(context->meta->seq, process, sizeof(*process));

    bool loading = !runs_recorded_program(process, task) || !has_image(process);
    bool at_start = is_at_start(process, task);
    u32 findings[4] = {loading, at_start, is_kept_back(process, task, at_start)};
    bpf_seq_write(context->meta->seq, findings, sizeof(findings));
    return 0;
}
