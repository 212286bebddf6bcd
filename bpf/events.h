/* What the daemon is told. Every event that finds no room is counted. */
#pragma once

#include "maps.h"

/* Unused, but they put the layouts into the BTF, against which the daemon's are tested. */
const struct hg_process_event *process_event_layout SEC(".data.layouts");
const struct hg_call_event *call_event_layout SEC(".data.layouts");
const struct hg_write_event *write_event_layout SEC(".data.layouts");

HG_INLINE u64 real_now_ns(void) {
    return bpf_ktime_get_tai_ns() - (s64)shared.tai_sec * HG_BILLION;
}

HG_INLINE u64 unread_event_bytes(void) {
    return bpf_ringbuf_query(&events, BPF_RB_AVAIL_DATA);
}

/* A flood of calls must not crowd out forks and exits. */
HG_INLINE bool has_spare_room(void) {
    return unread_event_bytes() < HG_EVENT_RING_BYTES / 4 * 3;
}

HG_FUNCTION void report_process(const struct hg_process *process, enum hg_event_kind kind) {
    struct hg_process_event *event = bpf_ringbuf_reserve(&events, sizeof(*event), 0);
    if (!event) {
        __sync_fetch_and_add(&shared.lost_process_events, 1);
        return;
    }
    event->kind = kind;
    event->real_ns = real_now_ns();
    bpf_probe_read_kernel(&event->process, sizeof(*process), process);
    bpf_ringbuf_submit(event, 0);
}

HG_INLINE void report_fault(struct hg_process *process, enum hg_fault fault) {
    if (process->fault == fault || hg_is_fault_of_code(process->fault))
        return;
    process->fault = fault;
    report_process(process, HG_EVENT_FAULT);
}

HG_FUNCTION void report_call(const struct hg_process *process, const struct hg_log_entry *entry) {
    struct hg_call_event *event = NULL;
    if (has_spare_room())
        event = bpf_ringbuf_reserve(&events, sizeof(*event), 0);
    if (!event) {
        __sync_fetch_and_add(&shared.lost_call_events, 1);
        return;
    }
    event->kind = HG_EVENT_CALL;
    event->real_ns = entry->real_ns;
    event->returned_sec = entry->sec;
    event->returned_nsec = entry->nsec;
    event->pid = process->pid;
    event->uid = process->ids.uid;
    event->call = entry->tag >> 1 & 3;
    event->altered = entry->tag & 1;
    bpf_ringbuf_submit(event, 0);
}

/* Wakes an idle daemon and an idle guard, which then watch that the gate answers. */
HG_INLINE void wake_keepers(void) {
    u64 kind = HG_EVENT_HOLD;
    if (!unread_event_bytes())
        bpf_ringbuf_output(&events, &kind, sizeof(kind), 0);
    if (!bpf_ringbuf_query(&guard_wakeups, BPF_RB_AVAIL_DATA))
        bpf_ringbuf_output(&guard_wakeups, &kind, sizeof(kind), 0);
}

HG_INLINE void report_hold(void) {
    __sync_fetch_and_add(&shared.holds, 1);
    wake_keepers();
}
