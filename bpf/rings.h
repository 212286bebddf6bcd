/*
 * Reports the io_uring entries that the runtime has not translated. The tracepoint fires for each
 * entry that the kernel accepts, in whichever thread takes it, and costs other programs nothing.
 */
#pragma once

#include "../native/abi/deadlines.h"
#include "../native/abi/ring_entries.h"
#include "events.h"
#include "record.h"

/* The request keeps no pointer to its entry, but the ring's head has only just passed that. */
HG_INLINE bool read_entry(struct io_uring_sqe *entry, const struct io_ring_ctx *ring) {
    u32 index = (ring->cached_sq_head - 1) & (ring->sq_entries - 1);
    const u32 *array = BPF_CORE_READ(ring, sq_array);
    u64 entry_bytes = sizeof(*entry) * (ring->flags & IORING_SETUP_SQE128 ? 2 : 1);
    if (array && bpf_probe_read_kernel(&index, sizeof(index), array + index))
        return false;
    return !bpf_probe_read_kernel(entry, sizeof(*entry),
                                  BPF_CORE_READ(ring, sq_sqes) + index * entry_bytes);
}

HG_INLINE bool leads_to_runtime(const struct hg_process *process, u64 address) {
    return address - process->runtime < HG_CATALOGUE_AT;
}

HG_INLINE bool moves_deadline_to_date(const struct io_uring_sqe *entry) {
    s64 sec = entry->addr2 / HG_BILLION;
    if (!(entry->timeout_flags & HG_TIMEOUT_IMMEDIATE))
        bpf_probe_read_user(&sec, sizeof(sec), (void *)entry->addr2);
    return sec >= HG_SURELY_A_DATE_SEC && sec < HG_LATEST_SEC;
}

HG_INLINE bool alters_file_times(const struct hg_process *process) {
    const struct hg_clock *clock = find_clock(process->reads_clock_id);
    return clock && clock->history.files != HG_FILES_REAL;
}

HG_INLINE bool stays_real(const struct io_uring_sqe *entry, const struct hg_process *process) {
    if (entry->opcode == IORING_OP_STATX)
        return alters_file_times(process) && !leads_to_runtime(process, entry->addr) &&
               !leads_to_runtime(process, entry->addr2);
    /* A track that keeps no timeline's pace is only at a distance from the real time. */
    if (process->timeline || (process->track && entry->timeout_flags & IORING_TIMEOUT_ABS))
        return hg_carries_time(entry) &&
               !leads_to_runtime(process, hg_is_timeout(entry) ? entry->addr : entry->addr2);
    if (hg_moves_deadline(entry))
        return !leads_to_runtime(process, entry->addr2) && moves_deadline_to_date(entry);
    return hg_sets_wall_deadline(entry) && !leads_to_runtime(process, entry->addr);
}

HG_INLINE bool may_carry_date(u8 opcode) {
    return opcode == IORING_OP_TIMEOUT || opcode == IORING_OP_LINK_TIMEOUT ||
           opcode == IORING_OP_TIMEOUT_REMOVE || opcode == IORING_OP_STATX;
}

/* It does not take the place of a graver fault. */
HG_INLINE int catch_entry(const struct io_kiocb *request) {
    struct task_struct *task = bpf_get_current_task_btf();
    if (!local_pid(task) || !may_carry_date(request->opcode))
        return 0;
    struct hg_process *process = valid_record(task);
    struct io_uring_sqe entry;
    if (!process || !(process->reads_clock_id || process->track))
        return 0;
    if (request->opcode != IORING_OP_STATX)
        process->has_ring_timeouts = true;
    if (!process->fault && read_entry(&entry, request->ctx) && stays_real(&entry, process))
        report_fault(process, HG_UNSEEN_RING);
    return 0;
}

SEC("tp_btf/io_uring_submit_req")
int BPF_PROG(on_ring_entry, const struct io_kiocb *request) {
    return catch_entry(request);
}

SEC("tp_btf/io_uring_submit_sqe")
int BPF_PROG(on_ring_entry_old, const struct io_kiocb *request) {
    return catch_entry(request);
}
