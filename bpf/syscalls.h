/* System calls: deadlines, raw time reads, changes of user, and the shim's reports of logged calls.
 */
#pragma once

#include "after_call.h"
#include "deadlines.h"
#include "early_expiries.h"
#include "fork.h"

#define NEAR_FUTURE_SEC 2
#define FAR_FUTURE_SEC 0x7fffffffull

HG_INLINE bool is_shim_report(const struct hg_call *call) {
    return call->kind == HG_CALL_CLOCK_GETTIME && (u32)call->args[0] - HG_LOG_CLOCK_ID < HG_READS;
}

HG_INLINE void log_shim_report(const struct hg_call *call, const struct hg_process *process) {
    struct hg_time returned;
    if (process->stamp & HG_STAMP_LOGGED && call->ip - process->vdso < process->vdso_bytes &&
        !bpf_probe_read_user(&returned, sizeof(returned), (void *)call->args[1]))
        report_call(process, call->args[0] - HG_LOG_CLOCK_ID, &returned);
}

/* The gate needs ptrace for its work on a call, and a task has only one tracer. */
HG_INLINE bool gate_can_serve(struct task_struct *task, struct hg_process *process) {
    if (is_traced_by_other(task)) {
        report_fault(process, HG_TRACED);
        return false;
    }
    return process->fault != HG_WRITE_REFUSED;
}

/*
 * The call runs once before the gate can correct it, and a timer set in the real past would fire.
 * So its seconds are moved far ahead for that one run; the gate puts them back. Under lockdown only
 * the gate can move them, and it is in time only where it preempts the call.
 */
HG_FUNCTION void defuse_timer(struct hg_request *request) {
    struct hg_poke harmless = request->poke;
    u64 now_sec = real_now_ns() / HG_BILLION;
    if (harmless.value[0] > now_sec + NEAR_FUTURE_SEC) {
        request->poke.bytes = 0;
        return;
    }
    harmless.value[0] = request->call.time32 ? FAR_FUTURE_SEC : now_sec + FAR_FUTURE_SEC;
    if (!write_user(&harmless))
        request->harmless_sec = harmless.value[0];
}

HG_INLINE bool is_gates_own_call(struct task_struct *task, const struct hg_call *call) {
    return task->ptrace && hg_has_gates_deadline(call);
}

HG_INLINE bool prepare_timer(struct task_struct *task, struct hg_process *process,
                             struct hg_request *request) {
    struct hg_call *call = &request->call;
    u32 kind = call->kind == HG_CALL_TIMERFD ? HG_ARM_TIMERFD : HG_ARM_TIMER;
    if (!timer_is_on_wall_clock(call, task) || is_gates_own_call(task, call))
        return false;
    forget_early_expiry(process, call);
    if (!read_expiry(call, &request->poke)) {
        request->kind = HG_FORGET_TIMER;
        if (kind == HG_ARM_TIMER)
            send_unheld(request);
        return false;
    }
    if (!gate_can_serve(task, process))
        return false;
    defuse_timer(request);
    if (request->harmless_sec)
        expect_early_expiry(process, call);
    request->kind = kind;
    return true;
}

HG_INLINE bool prepare_wait(struct task_struct *task, struct hg_process *process,
                            struct hg_request *request) {
    if (is_gates_own_call(task, &request->call) || !gate_can_serve(task, process))
        return false;
    struct hg_call *noted =
        bpf_task_storage_get(&last_wait, task, NULL, BPF_LOCAL_STORAGE_GET_F_CREATE);
    request->kind = HG_WAIT;
    if (!hg_has_gates_deadline(&request->call)) {
        if (noted)
            *noted = request->call;
        return true;
    }
    /* A restart of what a dead gate began. That deadline is real; our note has the caller's. */
    if (!noted || noted->ip != request->call.ip || noted->sp != request->call.sp)
        return false;
    request->call = *noted;
    return true;
}

HG_INLINE bool is_timer_call(const struct hg_call *call) {
    return call->kind == HG_CALL_TIMERFD || call->kind == HG_CALL_TIMER;
}

SEC("tp_btf/sys_enter")
int BPF_PROG(on_call, struct pt_regs *regs, long number) {
    struct task_struct *task = bpf_get_current_task_btf();
    if (task->ptrace)
        stop_if_ahead_of_gate(task);
    if (!may_concern_us(number) || !local_pid(task))
        return 0;
    struct hg_request request = {0};
    struct hg_call *call = &request.call;
    read_call(call, task, number);
    bool waits = wait_has_deadline(call);
    if (!waits && !is_timer_call(call) && !is_shim_report(call))
        return 0;
    struct hg_process *process = valid_record(task);
    if (process && is_shim_report(call)) {
        log_shim_report(call, process);
    } else if (process && clock_in_force(process)) {
        address_request(&request, task);
        if (waits ? prepare_wait(task, process, &request) : prepare_timer(task, process, &request))
            hold_in_call(&request);
    }
    return 0;
}

HG_INLINE bool returns_early_expiry(struct task_struct *task, struct hg_request *request) {
    u32 kind = timer_kind_behind(&request->call, call_result(task, &request->call));
    struct hg_process *process = kind ? valid_record(task) : NULL;
    if (!process || !is_early_expiry(task, process, &request->call, kind))
        return false;
    address_request(request, task);
    request->kind = HG_SET_RESULT;
    request->poke.value[0] = -HG_RESTART_ALWAYS;
    return true;
}

SEC("tp_btf/sys_exit")
int BPF_PROG(on_return, struct pt_regs *regs, long result) {
    u64 number = returning_call_number(regs);
    bool may_be_early = shared.expects_early_expiries && may_return_expiry(number, result);
    if (!(may_be_early || may_concern_us(number)) || !local_pid(bpf_get_current_task_btf()))
        return 0;
    struct task_struct *task = bpf_get_current_task_btf();
    struct hg_request request = {0};
    struct hg_call *call = &request.call;
    read_call(call, task, number);
    if (may_be_early && returns_early_expiry(task, &request)) {
        hold_in_call(&request);
        return 0;
    }
    if (call->kind == HG_CALL_AWAIT_CHILD) {
        if (call_result(task, call) >= 0)
            delay_if_tracer(task, &request);
        return 0;
    }
    bool in_new_child = call->kind == HG_CALL_FORK && !result;
    struct hg_process *process =
        in_new_child || is_read_or_set_id(call) ? valid_record(task) : NULL;
    if (!process)
        return 0;

    if (in_new_child) {
        hold_new_child(task, process);
        return 0;
    }
    if (!needs_second_look(call, process))
        return 0;
    address_request(&request, task);
    if (!after_call(task, &request))
        return 0;
    if (request.kind == HG_PATCH && process->fault == HG_WRITE_REFUSED)
        send_unheld(&request);
    else if (request.kind == HG_PATCH)
        hold_for_shim(task, process, HG_PATCH);
    else if (gate_can_serve(task, process))
        hold_in_call(&request);
    return 0;
}
