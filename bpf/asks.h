/* Passes a runtime's asks on to the gate or the daemon: see native/abi/ask.h. */
#pragma once

#include "clock_writes.h"
#include "hold.h"

#define PERIOD_NS (HG_BILLION / 10)
#define ASKS_PER_PERIOD_AND_CPU 400

/* The gate serves at real-time priority, so a user gets only so much of it. */
HG_INLINE bool may_ask(u32 uid) {
    struct allowance fresh = {.period = bpf_ktime_get_ns() / PERIOD_NS};
    struct allowance *allowance = bpf_map_lookup_elem(&allowances, &uid);
    if (!uid)
        return true;
    if (!allowance)
        return !bpf_map_update_elem(&allowances, &uid, &fresh, BPF_ANY);
    if (allowance->period != fresh.period)
        *allowance = fresh;
    return __sync_fetch_and_add(&allowance->asks, 1) < ASKS_PER_PERIOD_AND_CPU * shared.cpus;
}

/* A search for room that fails top-down is made again bottom-up, without flags. */
SEC("tp_btf/vm_unmapped_area")
int BPF_PROG(on_ask, unsigned long found, struct vm_unmapped_area_info *search) {
    struct task_struct *task = bpf_get_current_task_btf();
    if (search->length != hg_ask_bytes(in_compat_call(task)) || search->flags)
        return 0;
    struct hg_process *process = valid_record(task);
    struct hg_request request = {.kind = HG_ASKED};
    if (!process ||
        bpf_probe_read_user(&request.ask, sizeof(request.ask), (void *)first_argument(task)))
        return 0;
    address_request(&request, task);
    request.exec_id = process->exec_id;
    if (!may_ask(request.uid))
        return 0;
    if (request.ask.kind == HG_ASK_SET_CLOCK) {
        report_write(process, task, &request.ask);
        return 0;
    }
    if (request.ask.kind == HG_ASK_RING_FAULT) {
        if (!process->fault)
            report_fault(process, HG_UNSEEN_RING);
        return 0;
    }
    if (request.ask.kind == HG_ASK_RUNTIME)
        process->presence = HG_RUNTIME_UNKNOWN;
    if (request.ask.kind == HG_ASK_EXEC && is_traced_by_other(task))
        request.tracer_tid = tracer_to_borrow(task);
    wake_keepers();
    send_request(&request);
    return 0;
}
