/* Sends requests to the gate's threads. */
#pragma once

#include "lateness.h"

/*
 * A task that the deadline server runs outranks the gate, and a real-time one that is preempted
 * moves to another CPU at once, and runs on there.
 */
HG_INLINE bool gate_can_preempt(void) {
    struct task_struct *task = (void *)bpf_get_current_task();
    if (bpf_core_field_exists(task->dl_server) && BPF_CORE_READ(task, dl_server))
        return false;
    return shared.gate_is_real_time && BPF_CORE_READ(task, prio) >= FIRST_ORDINARY_PRIORITY;
}

HG_INLINE bool send_to(u32 cpu, const struct hg_request *request) {
    void *ring = bpf_map_lookup_elem(&requests, &cpu);
    return ring &&
           !bpf_ringbuf_output(ring, (void *)request, sizeof(*request), BPF_RB_FORCE_WAKEUP);
}

/* Of two threads that are told of a hold, the first to claim it serves it. */
HG_FUNCTION bool send_request(const struct hg_request *request) {
    u32 cpu = bpf_get_smp_processor_id();
    bool asks_two = request->hold_id && shared.cpus > 1 && !gate_can_preempt();
    bool sent_on = asks_two && send_to((cpu + 1) % shared.cpus, request);
    return send_to(cpu, request) || sent_on;
}

HG_FUNCTION void address_request(struct hg_request *request, struct task_struct *task) {
    request->pid = local_pid(task);
    request->tid = local_tid(task);
    request->uid = BPF_CORE_READ(task, real_cred, uid.val);
}

/* For a task that goes on running meanwhile. */
HG_INLINE void send_unheld(struct hg_request *request) {
    request->held_by = HG_NOT_HELD;
    request->hold_id = 0;
    if (!send_request(request))
        report_late(request->pid);
}

HG_FUNCTION void patch_unheld(struct task_struct *task) {
    struct hg_request request = {.kind = HG_PATCH};
    address_request(&request, task);
    send_unheld(&request);
}
