/* Takes the gate's word for what it has done to a process. */
#pragma once

#include "lateness.h"

HG_INLINE void note_written(struct hg_process *process, const struct hg_note *note) {
    if (note->has_counters) {
        __builtin_memcpy(process->last_seen, note->counters, sizeof(process->last_seen));
        book_counters(process);
    }
    if (note->is_live)
        process->changed_ns = bpf_ktime_get_ns();
    if (process->runtime != note->runtime)
        process->log_start = note->log_end;
    process->runtime = note->runtime;
    process->reads_clock_id = note->clock_id;
    process->page = note->page;
    process->presence = HG_RUNTIME_PRESENT;
    process->flags |= HG_COUNTED;
}

/* Run by the gate, so that a record is changed in place and only for the program that it meant. */
SEC("syscall")
int edit_record(const struct hg_note *given) {
    struct hg_note note = *given;
    struct hg_process *process =
        local_pid((void *)bpf_get_current_task()) ? find_process(note.pid) : NULL;
    if (!process || process->start_ns != note.start_ns || process->exec_id != note.exec_id)
        return true;
    if (note.kind == HG_NOTE_FAULT)
        report_fault(process, note.fault);
    if (note.kind == HG_NOTE_WRITTEN && note.was_kept_back)
        __sync_lock_test_and_set(&process->awaits_clock, false);
    else if (note.kind != HG_NOTE_WRITING && !hg_is_fault_of_code(note.fault))
        note_running(process);

    if (note.kind == HG_NOTE_WRITTEN)
        note_written(process, &note);
    else if (note.kind == HG_NOTE_WRITING && process->presence == HG_RUNTIME_ABSENT)
        process->presence =
            HG_RUNTIME_UNKNOWN; /* Should the gate die now, the next one looks again. */
    else if (note.kind == HG_NOTE_NO_RUNTIME)
        process->presence = HG_RUNTIME_ABSENT;
    /* A process that has the clock it should is no longer at fault, though it may have been late.
     */
    if (note.kind == HG_NOTE_WRITTEN && process->fault != HG_GATE_LATE &&
        !hg_is_fault_of_code(process->fault))
        process->fault = HG_NO_FAULT;
    if (note.kind == HG_NOTE_NO_RUNTIME)
        process->runtime = process->reads_clock_id = 0;
    if (note.is_live && process->live_writes % 2 != (note.kind == HG_NOTE_WRITING))
        process->live_writes++;
    return is_up_to_date(process);
}
