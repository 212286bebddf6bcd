/*
 * Keeps the current task out of user space until the gate has served it.
 *
 * The task is sent SIGSTOP. A gate thread preempts it and swallows that as its tracer, so its
 * parent sees no stop. Should the gate be late, or dead, the stop takes effect, and is counted.
 */
#pragma once

#include "hold_table.h"
#include "request.h"

/* False when nothing holds the task. A hold's stop is sent only once. */
HG_FUNCTION bool send_stop(u32 hold_id) {
    struct hg_hold *slot = hold_slot(hold_id);
    if (!slot || __sync_val_compare_and_swap(&slot->stop, hold_id, HG_STOP_SENDING) != hold_id)
        return true;
    bool sent = gate_will_come() && !bpf_send_signal_thread(SIGSTOP);
    __sync_lock_test_and_set(&slot->stop, sent ? HG_STOP_SENT : HG_NO_STOP);
    /* The last keeper may have died just now, and have looked for stops before there was one. */
    if (sent && !gate_will_come())
        sent = bpf_send_signal_thread(SIGCONT) != 0;
    if (!sent)
        withdraw_hold(hold_id);
    return sent;
}

/* A gate that traces the task will hear by itself. After a full ring, its heartbeat does. */
HG_FUNCTION void announce(u32 hold_id) {
    struct hg_hold *slot = find_hold(hold_id);
    if (!slot || slot->is_announced || (slot->held_by == HG_HELD_BY_GATE && slot->stop == hold_id))
        return;
    struct hg_request request = hg_request_on(slot);
    slot->is_announced = true;
    send_request(&request);
}

HG_INLINE void give_up_hold(struct task_struct *task, struct hg_process *process) {
    report_late(process->pid);
    patch_unheld(task);
}

/* A task can make its parent its tracer unasked, even init. That counts only within one user. */
HG_INLINE u32 tracer_to_borrow(struct task_struct *task) {
    struct task_struct *tracer = BPF_CORE_READ(task, parent);
    const struct hg_process *record = find_process(local_pid(tracer));
    bool is_willing =
        BPF_CORE_READ(tracer, real_cred, euid.val) == BPF_CORE_READ(task, ptracer_cred, euid.val);
    return record && !hg_is_protected(record) && is_willing ? local_tid(tracer) : 0;
}

/* The caller stops the task and announces the hold, now or later. */
HG_FUNCTION bool open_hold(struct task_struct *task, struct hg_process *process, u32 kind) {
    struct hg_request request = {.kind = kind};
    if (kind != HG_PATCH_NEW || !task->ptrace)
        request.held_by = HG_HELD_BY_STOP;
    else
        request.held_by = is_traced_by_other(task) ? HG_HELD_BY_TRACER : HG_HELD_BY_GATE;
    request.tracer_tid = request.held_by == HG_HELD_BY_TRACER ? tracer_to_borrow(task) : 0;
    address_request(&request, task);
    u32 hold_id = process->hold_id = add_hold(&request);
    if (!hold_id)
        return false;
    report_hold();
    return true;
}

/* False when it should have been stopped and could not be. */
HG_INLINE bool stop_if_held_by(const struct hg_process *process, enum hg_held_by held_by) {
    const struct hg_hold *slot = find_hold(process->hold_id);
    return !slot || slot->held_by != held_by || slot->host_tid != (u32)bpf_get_current_pid_tgid() ||
           send_stop(process->hold_id);
}

HG_INLINE void hold_for_clock(struct task_struct *task, struct hg_process *process, u32 kind) {
    if (open_hold(task, process, kind) && stop_if_held_by(process, HG_HELD_BY_STOP))
        announce(process->hold_id);
    else
        give_up_hold(task, process);
}

HG_INLINE void hold_in_call(struct hg_request *request) {
    request->held_by = HG_HELD_BY_STOP;
    request->hold_id = add_hold(request);
    bool stopped = request->hold_id && send_stop(request->hold_id);
    if (stopped)
        report_hold();
    if (stopped && send_request(request))
        return;
    if (stopped)
        bpf_send_signal_thread(SIGCONT);
    withdraw_hold(request->hold_id);
    report_late(request->pid);
}
