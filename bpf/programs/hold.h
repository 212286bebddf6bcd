/*
 * Keeps a task out of user space until the gate has served it.
 *
 * With task work, the task waits in the kernel, unseen by its parent and its debugger, and goes on
 * by itself if no gate answers. Older kernels have only SIGSTOP, which the gate swallows as the
 * task's tracer before it takes effect.
 */
#pragma once

#include "after_call.h"

#define HOLD_LIMIT_NS (1500 * 1000 * 1000ull)

static long yield_to_gate(u32 index, struct ticket_wait *wait) {
    struct task_struct *task = bpf_get_current_task_btf();
    char byte;
    if (wait_is_over(wait) || task->pending.signal.sig[0] & 1 << (SIGKILL - 1))
        return 1;
    /* BPF cannot sleep on demand, but this call lets the scheduler in. */
    bpf_copy_from_user_task(&byte, sizeof(byte), (void *)user_stack(task), task, 0);
    return 0;
}

HG_INLINE void wait_for_gate(struct task_struct *task, struct hg_request *request) {
    struct ticket_wait wait = {bpf_ktime_get_ns() + HOLD_LIMIT_NS, request->ticket};
    bool outranks_gate = task->prio < 100 && !gate_can_preempt(task);
    report_hold();
    if (send_request(request, outranks_gate))
        bpf_loop(MAX_LOOPS, yield_to_gate, &wait, 0);
    bool killed = task->pending.signal.sig[0] & 1 << (SIGKILL - 1);
    if (withdraw_ticket(request->ticket) && !killed)
        report_late(request->pid);
}

/* Only system calls need the second look; leaving it out elsewhere keeps loading quick. */
HG_INLINE int run_deferred(struct hg_request *request, bool in_system_call) {
    struct task_struct *task = bpf_get_current_task_btf();
    bool needed = !(task->flags & PF_EXITING);
    if (needed && in_system_call && request->kind == HG_WAIT)
        needed = hg_wait_is_unfinished(&request->call, call_result(task, &request->call));
    else if (needed && in_system_call && request->kind == HG_AFTER_CALL)
        needed = after_call(task, request);
    if (needed) {
        request->call.result = call_result(task, &request->call);
        wait_for_gate(task, request);
    } else {
        withdraw_ticket(request->ticket);
    }
    return 0;
}

static int before_start(struct bpf_map *map, void *key,
                        void *work) {
    return run_deferred(&((struct deferred *)work)->request, false);
}

static int before_return(struct bpf_map *map, void *key,
                         void *work) {
    return run_deferred(&((struct deferred *)work)->request, true);
}

/* The signal form also interrupts a wait, and runs before any real signal is delivered. */
HG_INLINE bool defer(struct task_struct *task, struct hg_request *request,
                     task_work_callback callback) {
    u32 index = request->ticket % HG_TICKETS;
    struct deferred *work = bpf_map_lookup_elem(&deferred, &index);
    if (!work)
        return false;
    request->hold = HG_HELD_SPINNING;
    work->request = *request;
    return !bpf_task_work_schedule_signal_impl(task, &work->work, &deferred, callback, NULL);
}

/* The current task only. A gate that cannot preempt it is given a head start on another CPU. */
HG_INLINE bool stop(struct task_struct *task, struct hg_request *model) {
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

/* A debugger would see the stop, and the gate could not swallow it. */
HG_INLINE bool can_hold(struct task_struct *task, const struct hg_process *process) {
    return config.has_task_work ||
           !(is_traced_by_other(task) || process->fault == HG_WRITE_REFUSED);
}

HG_INLINE void hold(struct task_struct *task, struct hg_request *request,
                    task_work_callback callback) {
    request->ticket = take_ticket(request->tid);
    if (request->ticket &&
        (config.has_task_work ? defer(task, request, callback) : stop(task, request)))
        return;
    withdraw_ticket(request->ticket);
    report_late(request->pid);
    if (request->kind == HG_PATCH_NEW || request->kind == HG_PATCH)
        send_unheld(request);
}

/* Has the gate bring a shim up to date, before the task goes on if it can be held. */
HG_INLINE void patch(struct task_struct *task, const struct hg_process *process,
                     enum hg_request_kind kind) {
    struct hg_request request = {.kind = kind};
    address_request(&request, task);
    if (can_hold(task, process))
        hold(task, &request, before_start);
    else
        send_unheld(&request);
}
