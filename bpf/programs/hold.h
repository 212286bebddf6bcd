/*
 * Keeps the current task out of user space until the gate has served it. It is sent SIGSTOP, and a
 * gate thread preempts it and swallows that as its tracer, so its parent sees no stop.
 */
#pragma once

#include "after_call.h"

/* A gate that cannot preempt the task is given a head start on another CPU. */
HG_FUNCTION bool stop(struct task_struct *task, struct hg_request *model) {
    struct hg_ticket *slot = ticket_slot(model->ticket);
    bool elsewhere = !gate_can_preempt(task);
    model->hold = HG_HELD_BY_STOP;
    struct hg_request *request = slot ? reserve_request(model, elsewhere) : NULL;
    if (!request)
        return false;
    slot->stopped_pid = model->pid;
    if (bpf_send_signal_thread(SIGSTOP)) {
        slot->stopped_pid = 0;
        bpf_ringbuf_discard(request, 0);
        return false;
    }
    bpf_ringbuf_submit(request, BPF_RB_FORCE_WAKEUP);
    report_hold();
    if (elsewhere)
        spin_for_gate(model->ticket);
    return true;
}

HG_INLINE bool is_traced_by_other(struct task_struct *task) {
    return task->ptrace && local_pid(task->parent) != shared.gate_pid;
}

HG_INLINE void hold(struct task_struct *task, struct hg_request *request) {
    request->ticket = take_ticket(request->tid);
    if (request->ticket && stop(task, request))
        return;
    withdraw_ticket(request->ticket);
    report_late(request->pid);
    if (request->kind == HG_PATCH_NEW || request->kind == HG_PATCH)
        send_unheld(request);
}

/* Has the gate bring a shim up to date. A debugger would see a stop, which we could not swallow. */
HG_INLINE void patch(struct task_struct *task, const struct hg_process *process,
                     struct hg_request *request) {
    if (is_traced_by_other(task) || process->fault == HG_WRITE_REFUSED)
        send_unheld(request);
    else
        hold(task, request);
}
