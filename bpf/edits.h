/* Takes the gate's word for what it has done to a process. */
#pragma once

#include "idle_arrivals.h"
#include "lateness.h"

HG_INLINE void edit_written(struct hg_process *process, const struct hg_edit *edit) {
    if (edit->has_counters) {
        __builtin_memcpy(process->last_seen, edit->counters, sizeof(process->last_seen));
        book_counters(process);
    }
    if (edit->is_live)
        process->changed_ns = bpf_ktime_get_ns();
    if (process->runtime != edit->runtime)
        process->log_start = edit->log_end;
    process->runtime = edit->runtime;
    process->reads_clock_id = edit->clock_id;
    process->page = edit->page;
    process->track = edit->track;
    bool arrives = process->timeline != edit->timeline;
    process->timeline = edit->timeline;
    if (arrives)
        note_arrival(process);
    process->presence = HG_RUNTIME_PRESENT;
    process->flags |= HG_COUNTED;
}

/* Run by the gate, so that a record is changed in place and only for the program that it meant. */
SEC("syscall")
int edit_record(const struct hg_edit *given) {
    struct hg_edit edit = *given;
    struct hg_process *process =
        local_pid((void *)bpf_get_current_task()) ? find_process(edit.pid) : NULL;
    if (!process || process->start_ns != edit.start_ns || process->exec_id != edit.exec_id)
        return true;
    if (edit.kind == HG_EDIT_FAULT)
        report_fault(process, edit.fault);
    if (edit.kind == HG_EDIT_WRITTEN && edit.was_kept_back)
        __sync_lock_test_and_set(&process->awaits_clock, false);
    else if (edit.kind != HG_EDIT_WRITING && !hg_is_fault_of_code(edit.fault))
        note_running(process);

    if (edit.kind == HG_EDIT_WRITTEN)
        edit_written(process, &edit);
    else if (edit.kind == HG_EDIT_WRITING && process->presence == HG_RUNTIME_ABSENT)
        process->presence =
            HG_RUNTIME_UNKNOWN; /* Should the gate die now, the next one looks again. */
    else if (edit.kind == HG_EDIT_NO_RUNTIME)
        process->presence = HG_RUNTIME_ABSENT;
    /* A process that has its clock is no longer at fault, though it may have been late. */
    if (edit.kind == HG_EDIT_WRITTEN && process->fault != HG_GATE_LATE &&
        !hg_is_fault_of_code(process->fault))
        process->fault = HG_NO_FAULT;
    if (edit.kind == HG_EDIT_NO_RUNTIME)
        process->runtime = process->reads_clock_id = process->track = process->timeline = 0;
    if (edit.is_live && process->live_writes % 2 != (edit.kind == HG_EDIT_WRITING))
        process->live_writes++;
    return is_up_to_date(process);
}
