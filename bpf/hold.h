/*
 * Keeps the current task out of user space until the gate has served it.
 *
 * The task is sent SIGSTOP. A gate thread preempts it and swallows that as its tracer, so its
 * parent sees no stop. Should the gate be late, or dead, the stop takes effect, and is counted.
 */
#pragma once

#include "request.h"
#include "tickets.h"

HG_INLINE bool is_traced_by_other(struct task_struct *task) {
    return task->ptrace && local_pid(task->parent) != shared.gate_pid;
}

/* False when nothing holds the task. Only the first call for a ticket sends anything. */
HG_FUNCTION bool send_stop(u32 ticket) {
    struct hg_ticket *slot = ticket_slot(ticket);
    if (!slot || __sync_val_compare_and_swap(&slot->stop, ticket, HG_STOP_SENDING) != ticket)
        return true;
    bool sent = gate_will_come() && !bpf_send_signal_thread(SIGSTOP);
    __sync_lock_test_and_set(&slot->stop, sent ? HG_STOP_SENT : HG_NO_STOP);
    /* The last keeper may have died just now, and have looked for stops before there was one. */
    if (sent && !gate_will_come())
        sent = bpf_send_signal_thread(SIGCONT) != 0;
    if (!sent)
        withdraw_ticket(ticket);
    return sent;
}

/* Should the ring be full, the gate's patrol finds the ticket. */
HG_FUNCTION void announce(u32 ticket) {
    struct hg_ticket *slot = open_ticket(ticket);
    if (!slot || slot->is_announced)
        return;
    struct hg_request request = hg_request_on(slot);
    slot->is_announced = true;
    send_request(&request);
}

HG_INLINE void give_up_hold(struct task_struct *task, struct hg_process *process) {
    report_late(process->pid);
    patch_unheld(task);
}

/* Opens the process's ticket. The caller stops the task and announces the ticket, now or later. */
HG_FUNCTION bool open_hold(struct task_struct *task, struct hg_process *process, u32 kind) {
    struct hg_request request = {.kind = kind};
    request.hold = is_traced_by_other(task) ? HG_HELD_BY_TRACER : HG_HELD_BY_STOP;
    address_request(&request, task);
    u32 ticket = process->ticket = take_ticket(&request);
    if (!ticket)
        return false;
    report_hold();
    u32 tracer = request.hold == HG_HELD_BY_TRACER ? local_pid(task->parent) : 0;
    if (tracer)
        bpf_map_update_elem(&traced_tickets, &tracer, &ticket, BPF_ANY);
    return true;
}

/* False when it should have been stopped and could not be. */
HG_INLINE bool stop_if_held_by(const struct hg_process *process, enum hg_hold hold) {
    const struct hg_ticket *slot = open_ticket(process->ticket);
    return !slot || slot->hold != hold || slot->host_tid != (u32)bpf_get_current_pid_tgid() ||
           send_stop(process->ticket);
}

HG_INLINE void hold_for_shim(struct task_struct *task, struct hg_process *process, u32 kind) {
    if (open_hold(task, process, kind) && stop_if_held_by(process, HG_HELD_BY_STOP))
        announce(process->ticket);
    else
        give_up_hold(task, process);
}

/* For a task with a tracer, at each system call: a C library makes one before it reads the time. */
HG_FUNCTION void stop_if_ahead_of_gate(struct task_struct *task) {
    struct hg_process *process = valid_record(task);
    if (!process || !open_ticket(process->ticket))
        return;
    if (stop_if_held_by(process, HG_HELD_BY_TRACER))
        announce(process->ticket);
    else
        report_late(process->pid);
}

HG_INLINE void hold_in_call(struct hg_request *request) {
    request->hold = HG_HELD_BY_STOP;
    request->ticket = take_ticket(request);
    bool stopped = request->ticket && send_stop(request->ticket);
    if (stopped)
        report_hold();
    if (stopped && send_request(request))
        return;
    if (stopped)
        bpf_send_signal_thread(SIGCONT);
    withdraw_ticket(request->ticket);
    report_late(request->pid);
}

/*
 * For a task that is leaving a wait for its children. A tracer would resume a new program before
 * the gate has served it, and then see it stop. So the tracer is held, which nobody sees.
 */
HG_FUNCTION void delay_if_tracer(struct task_struct *task, struct hg_request *request) {
    u32 pid = governed_pid(task);
    const u32 *ticket = pid ? bpf_map_lookup_elem(&traced_tickets, &pid) : NULL;
    if (!ticket || !open_ticket(*ticket) || task->ptrace || !lives(HG_GATE))
        return;
    address_request(request, task);
    request->kind = HG_DELAY_TRACER;
    request->poke.value[0] = *ticket;
    hold_in_call(request);
}
