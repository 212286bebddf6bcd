/*
 * Keeps the current task out of user space until the gate has served it.
 *
 * The task is sent SIGSTOP. A gate thread preempts it and swallows that as its tracer, so its
 * parent sees no stop. From Linux 6.16 we see each task resume, so a new program needs no signal:
 * it is stopped only if it gets a CPU back before the gate has finished.
 */
#pragma once

#include "after_call.h"
#include "spin.h"

#define STOP_DELAY_LIMIT_NS (100 * 1000 * 1000ull)

HG_INLINE struct hold *remember_hold(struct task_struct *task, const struct hg_request *request) {
    struct hold *hold = NULL;
    if (shared.sees_resumes)
        hold = bpf_task_storage_get(&holds, task, NULL, BPF_LOCAL_STORAGE_GET_F_CREATE);
    if (hold)
        *hold = (struct hold){request->ticket, request->hold, bpf_get_smp_processor_id(),
                              request->made_ns};
    return hold;
}

/*
 * The task's stop takes effect if it runs on before it is seized, and the gate thread may sleep on
 * a lock, or be on a CPU that a hypervisor has paused. So the task waits, and yields to any other.
 * The limit is for a lock's holder that waits for this very task, as an exec in another thread
 * does.
 */
HG_INLINE void delay_stop(u32 ticket, u64 made_ns) {
    spin_for_gate_until(made_ns + STOP_DELAY_LIMIT_NS, ticket, WHEN_PREEMPTED);
}

/* A gate that cannot preempt the task is given a head start on another CPU. */
HG_FUNCTION bool stop(struct task_struct *task, struct hg_request *model) {
    struct hg_ticket *slot = ticket_slot(model->ticket);
    bool elsewhere = !gate_can_preempt(task) && next_cpu_can_help();
    model->hold = HG_HELD_BY_STOP;
    remember_hold(task, model);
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
        spin_for_gate(model->ticket, WHEN_HELPER_SPINS);
    else if (!spin_until_preempted(WAKE_LIMIT_NS) && gate_can_preempt(task))
        delay_stop(model->ticket, model->made_ns);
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
    if (!is_traced_by_other(task) && process->fault != HG_WRITE_REFUSED)
        hold(task, request);
    else if (!hold_briefly(request))
        send_unheld(request);
}

/* True when the task is sure to pass through on_resume before it reaches user space. */
HG_INLINE bool hold_by_preemption(struct task_struct *task, struct hg_request *request) {
    if (!shared.sees_resumes || shared.writes_need_ptrace || !gate_can_preempt(task))
        return false;
    request->hold = HG_HELD_IN_KERNEL;
    request->ticket = take_ticket(request->tid);
    if (request->ticket && remember_hold(task, request) && send_request(request, false) &&
        spin_until_preempted(WAKE_LIMIT_NS)) {
        report_hold();
        return true;
    }
    withdraw_ticket(request->ticket);
    return false;
}

/* Fires at the end of every context switch. */
SEC("tp_btf/sched_exit_tp")
int on_resume(void) {
    struct task_struct *task = bpf_get_current_task_btf();
    if (!local_pid(task))
        return 0;
    const struct hold *held = bpf_task_storage_get(&holds, task, NULL, 0);
    if (!held || !ticket_is_waiting(held->ticket))
        return 0;
    struct hg_process *process = find_process(governed_pid(task));
    if (!process)
        return 0;
    if (held->how == HG_HELD_BY_STOP) {
        delay_stop(held->ticket, held->made_ns);
        return 0;
    }
    if (held->cpu != bpf_get_smp_processor_id())
        spin_for_gate(held->ticket, AT_LIMIT_ONLY);
    if (!withdraw_ticket(held->ticket))
        return 0;
    struct hg_request request = {.kind = HG_PATCH_NEW};
    address_request(&request, task);
    patch(task, process, &request);
    return 0;
}
