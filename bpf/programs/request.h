/* Sends requests to the gate, each with a ticket if its task is held. */
#pragma once

#include "events.h"
#include "record.h"

#define TICKET_TRIES 8

HG_INLINE struct hg_ticket *ticket_slot(u32 ticket) {
    u32 index = ticket % HG_TICKETS;
    return bpf_map_lookup_elem(&tickets, &index);
}

HG_FUNCTION u32 take_ticket(u32 tid) {
    for (u32 attempt = 0; attempt < TICKET_TRIES && shared.gate_lives; attempt++) {
        u32 ticket = __sync_fetch_and_add(&shared.last_ticket, 1);
        struct hg_ticket *slot = ticket_slot(ticket);
        if (slot && ticket >= HG_FIRST_TICKET &&
            __sync_val_compare_and_swap(&slot->state, HG_TICKET_FREE, ticket) == HG_TICKET_FREE) {
            slot->tid = tid;
            return ticket;
        }
    }
    return 0;
}

/* True when the gate had not taken it. */
HG_INLINE bool withdraw_ticket(u32 ticket) {
    struct hg_ticket *slot = ticket_slot(ticket);
    return slot && __sync_val_compare_and_swap(&slot->state, ticket, HG_TICKET_FREE) == ticket;
}

HG_INLINE bool ticket_is_waiting(u32 ticket) {
    const volatile struct hg_ticket *slot = ticket_slot(ticket);
    return ticket && slot && slot->state == ticket;
}

/* A real-time task that is preempted moves to another CPU at once, and runs on there. */
HG_INLINE bool gate_can_preempt(struct task_struct *task) {
    int priority = BPF_CORE_READ(task, prio);
    bool stays_put = priority >= FIRST_ORDINARY_PRIORITY || shared.sees_resumes || shared.cpus == 1;
    return shared.gate_is_real_time && priority > 0 && stays_put;
}

HG_INLINE u32 next_cpu(void) {
    return (bpf_get_smp_processor_id() + 1) % shared.cpus;
}

/* Room for a request, in the ring of this CPU or of the next. */
HG_INLINE struct hg_request *reserve_request(const struct hg_request *model, bool elsewhere) {
    u32 cpu = elsewhere ? next_cpu() : bpf_get_smp_processor_id();
    void *ring = bpf_map_lookup_elem(&requests, &cpu);
    struct hg_request *request = ring ? bpf_ringbuf_reserve(ring, sizeof(*request), 0) : NULL;
    if (request)
        bpf_probe_read_kernel(request, sizeof(*request), model);
    return request;
}

HG_FUNCTION bool send_request(const struct hg_request *model, bool elsewhere) {
    struct hg_request *request = reserve_request(model, elsewhere);
    if (request)
        bpf_ringbuf_submit(request, BPF_RB_FORCE_WAKEUP);
    return request;
}

HG_FUNCTION void address_request(struct hg_request *request, struct task_struct *task) {
    request->made_ns = bpf_ktime_get_ns();
    request->pid = local_pid(task);
    request->tid = local_tid(task);
}

HG_FUNCTION void report_late(u32 pid) {
    struct hg_process *process = find_process(pid);
    __sync_fetch_and_add(&shared.late_holds, 1);
    if (process)
        report_fault(process, HG_GATE_LATE);
}

/* For a task that goes on running meanwhile. */
HG_INLINE void send_unheld(struct hg_request *request) {
    request->hold = HG_NOT_HELD;
    request->ticket = 0;
    if (!send_request(request, false))
        report_late(request->pid);
}
