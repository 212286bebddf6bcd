/*
 * Exec. The LSM hook is never skipped, and fires early enough to give the gate a head start. The
 * tracepoint fires when the program is mapped, and does all where BPF is not among the active LSMs.
 */
#pragma once

#include "catch_up.h"
#include "hold.h"

HG_INLINE u32 program_flags(struct linux_binprm *program) {
    return (BPF_CORE_READ_BITFIELD_PROBED(program, secureexec) ? HG_PRIVILEGED : 0) |
           (program->buf[EI_CLASS] == ELFCLASS32 ? HG_COMPAT : 0) |
           (is_script_for_env(program) ? HG_RUNS_ENV : 0);
}

/* A track outlasts an exec, unless `run` asks for the new clock's, or no user may have a say. */
HG_INLINE void review_track(struct hg_process *process, bool is_run) {
    u32 wanted = hg_wanted_timeline(process, find_clock(process->judgement.clock_id));
    if (process->flags & HG_PRIVILEGED || hg_is_protected(process) || (is_run && !wanted))
        process->track = process->timeline = 0;
    else if (is_run)
        process->timeline = 0;
}

/* True when it needs the gate. */
HG_FUNCTION bool judge_new_program(struct hg_process *process, struct task_struct *task,
                                   struct linux_binprm *program) {
    u64 exec_id = exec_id_of(task);
    bool is_interpreter = process->flags & HG_RUNS_ENV && exec_id == process->exec_id + 1;
    bool is_run = process->flags & HG_AWAITS_PROGRAM;
    note_running(process);
    allow_for_lost_programs(process, exec_id);
    begin_program(process, program_flags(program));
    if (is_interpreter)
        set_name(process, base_name(program->filename), true);
    else
        set_name(process, base_name(program->filename), false);
    if (is_a_gate(process))
        cede_namespace(task);
    judge(process, task);
    review_track(process, is_run);
    bool needs_gate = !is_up_to_date(process);
    process->awaits_clock = needs_gate;
    barrier();
    process->exec_id = exec_id;
    report_process(process, HG_EVENT_EXEC);
    return needs_gate;
}

HG_INLINE struct hg_process *record_for_exec(struct task_struct *task) {
    u32 pid = governed_pid(task);
    return pid ? adopt(task, pid) : NULL;
}

SEC("lsm/bprm_committed_creds")
int BPF_PROG(on_new_program, struct linux_binprm *program) {
    struct task_struct *task = bpf_get_current_task_btf();
    struct hg_process *process = record_for_exec(task);
    if (!process)
        return 0;
    if (!shared.lsm_is_active)
        shared.lsm_is_active = true;
    if (!judge_new_program(process, task, program))
        return 0;
    /* A stop that BPF could not undo comes last, once the gate has aimed a SIGCONT pipe. */
    bool stops_now = config.signals_any_task || config.skips_tracepoints;
    if (!open_hold(task, process, HG_PATCH_NEW) ||
        (stops_now && !stop_if_held_by(process, HG_HELD_BY_STOP)))
        give_up_hold(task, process);
    else if (!task->ptrace)
        announce(process->hold_id);
    return 0;
}

/* Wakes no gate thread, which would preempt it, and so have it skipped for other tasks. */
HG_INLINE int finish_exec(struct task_struct *task, struct linux_binprm *program) {
    struct hg_process *process = record_for_exec(task);
    if (!process || (runs_recorded_program(process, task) && has_image(process)))
        return 0;
    bool needs_hold =
        !runs_recorded_program(process, task) && judge_new_program(process, task, program);
    read_image(process, task);
    if ((needs_hold && !open_hold(task, process, HG_PATCH_NEW)) ||
        !stop_if_held_by(process, HG_HELD_BY_STOP))
        give_up_hold(task, process);
    return 0;
}

HG_INLINE int wake_gate(struct task_struct *task) {
    const struct hg_process *process = find_process(local_pid(task));
    if (process && process->hold_id)
        announce(process->hold_id);
    return 0;
}

/*
 * The kernel skips each program by itself, so a copy stands in for those before it. With 16 starts
 * at once on a CPU, each copy leaves about a quarter of what reaches it to the next.
 */
#define ON_EXEC(name, work)                                                                        \
    SEC("tp_btf/sched_process_exec")                                                               \
    int BPF_PROG(name, struct task_struct *task, int old_pid, struct linux_binprm *program) {      \
        return work;                                                                               \
    }

ON_EXEC(on_exec, finish_exec(task, program))
ON_EXEC(on_exec_2, finish_exec(task, program))
ON_EXEC(on_exec_3, finish_exec(task, program))
ON_EXEC(on_exec_4, finish_exec(task, program))
ON_EXEC(on_exec_5, finish_exec(task, program))
ON_EXEC(on_exec_6, finish_exec(task, program))
ON_EXEC(on_exec_7, finish_exec(task, program))
ON_EXEC(on_exec_8, finish_exec(task, program))

ON_EXEC(wake_gate_1, wake_gate(task))
ON_EXEC(wake_gate_2, wake_gate(task))
ON_EXEC(wake_gate_3, wake_gate(task))
ON_EXEC(wake_gate_4, wake_gate(task))
ON_EXEC(wake_gate_5, wake_gate(task))
ON_EXEC(wake_gate_6, wake_gate(task))
