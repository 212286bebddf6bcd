/* Carries out one request from the BPF programs, and ends its hold. */
#include "holds.h"
#include "timers.h"
#include "waits.h"

static void correct_call(const struct hg_request *request, struct tracee *tracee) {
    const struct hg_poke *change = &request->poke;
    struct target target;
    if (!is_leaving_call(&tracee->regs, &request->call) ||
        !open_target(&target, request->pid, request->tid))
        return;
    if (change->address && change->bytes <= sizeof(change->value))
        poke(&target, change->address, change->value, change->bytes);
    if (request->kind == HG_SET_RESULT)
        set_result(&tracee->regs, change->value[0]);
    else if (request->kind != HG_POKE && !result_of(&tracee->regs, request->call.compat))
        arm_timer(&target, request, tracee);
    close_target(&target);
}

/*
 * In time if we have preempted the call. Our stop must still be pending, or the thread could have
 * moved on, and the write would land in whatever it does now.
 */
static void defuse_timer(const struct hg_request *request) {
    struct target target;
    if (!request->harmless_sec || traced_tid != request->tid || !has_stop_to_take(request->tid) ||
        !open_target(&target, request->pid, request->tid))
        return;
    poke(&target, request->poke.address, &request->harmless_sec, request->poke.bytes);
    close_target(&target);
}

static struct hg_unsettled sender(const struct hg_request *request) {
    return (struct hg_unsettled){.pid = request->pid, .tid = request->tid};
}

/* While we are its tracer, no other gate thread can write to its vDSO. */
static void update_if_stale(const struct hg_request *request) {
    struct hg_process process;
    if (shared->writes_need_ptrace && find_process(request->pid, &process) && !is_settled(&process))
        update_shim(sender(request), request);
}

static void serve_call(const struct hg_request *request) {
    struct tracee tracee;
    defuse_timer(request);
    enum seizure seizure = catch_held(&tracee, request);
    if (seizure != SEIZED) {
        if (seizure != GONE)
            note_fault(request->pid, fault_of(seizure));
        continue_held(request);
    } else if (swallow_stop(&tracee, request)) {
        if (!is_leaving_call(&tracee.regs, &request->call))
            note_fault(request->pid, HG_GATE_LATE); /* Someone's SIGCONT has let it slip away. */
        if (request->kind == HG_WAIT)
            repeat_wait(&tracee, request);
        else
            correct_call(request, &tracee);
        update_if_stale(request);
        let_go(&tracee);
    }
}

/* Without a stop to wait for, this is how we learn that an exec has got as far as the vDSO. */
static void await_loading(u32 tid) {
    struct patience patience = {0};
    struct hg_inspection now;
    while (inspect(tid, &now) && now.is_loading && pause_briefly(&patience))
        continue;
}

/* A start stays held until its shim is in place. A running process may need calls made in it. */
static void serve_shim(const struct hg_request *request) {
    struct tracee tracee;
    bool is_start = request->kind != HG_PATCH;
    if (request->hold == HG_HELD_BY_TRACER || catch_held(&tracee, request) != SEIZED) {
        await_loading(request->tid);
        update_shim(sender(request), request);
        continue_held(request);
        return;
    }
    if (is_start)
        update_shim(sender(request), request);
    if (!swallow_stop(&tracee, request))
        return;
    if (is_start)
        update_if_stale(request);
    else
        update_shim(sender(request), request);
    let_go(&tracee);
}

static void delay_tracer(const struct hg_request *request) {
    struct patience patience = {0};
    struct tracee tracer;
    if (catch_held(&tracer, request) != SEIZED) {
        continue_held(request);
    } else if (swallow_stop(&tracer, request)) {
        while (ticket_is_open(request->poke.value[0]) && pause_briefly(&patience))
            continue;
        update_if_stale(request);
        let_go(&tracer);
    }
}

void serve(const struct hg_request *request) {
    if (request->kind == HG_FORGET_TIMER)
        forget_timer(request);
    else if (request->kind == HG_DELAY_TRACER)
        delay_tracer(request);
    else if (request->hold == HG_NOT_HELD)
        update_shim(sender(request), NULL);
    else if (hg_is_patch(request->kind))
        serve_shim(request);
    else
        serve_call(request);
}
