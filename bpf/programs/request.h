/* Sends requests to the gate, and waits for its answer. */
#pragma once

#include "events.h"
#include "record.h"

#define TICKET_TRIES 8
#define MAX_LOOPS (1 << 23)

HG_INLINE struct hg_ticket *ticket_slot(u32 ticket) {
    u32 index = ticket % HG_TICKETS;
    return bpf_map_lookup_elem(&tickets, &index);
}

HG_FUNCTION u32 take_ticket(u32 tid) {
    for (u32 attempt = 0; attempt < TICKET_TRIES; attempt++) {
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

/* Room for a request, in the ring of this CPU or of the next. */
HG_INLINE struct hg_request *reserve_request(const struct hg_request *model, bool elsewhere) {
    u32 cpu = (bpf_get_smp_processor_id() + elsewhere) % shared.cpus;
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

struct ticket_wait {
    u64 deadline_ns;
    u32 ticket;
};

HG_INLINE bool wait_is_over(const struct ticket_wait *wait) {
    return !ticket_is_waiting(wait->ticket) || bpf_ktime_get_ns() > wait->deadline_ns;
}

static long check_ticket(u32 index, struct ticket_wait *wait) {
    return wait_is_over(wait);
}

/* A tracepoint cannot give up its CPU, so this is brief, and only for a gate thread on another. */
HG_FUNCTION void spin_for_gate(u32 ticket) {
    struct ticket_wait wait = {.deadline_ns = bpf_ktime_get_ns() + 10 * 1000 * 1000,
                               .ticket = ticket};
    bpf_loop(shared.cpus > 1 ? MAX_LOOPS : 0, check_ticket, &wait, 0);
}

/* Waits here for a gate thread on another CPU. True when that has served the request. */
HG_FUNCTION bool hold_briefly(struct hg_request *request) {
    request->hold = HG_HELD_IN_KERNEL;
    request->ticket = shared.cpus > 1 ? take_ticket(request->tid) : 0;
    if (request->ticket && send_request(request, true))
        spin_for_gate(request->ticket);
    return request->ticket && !withdraw_ticket(request->ticket);
}
