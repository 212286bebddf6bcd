/* Carries out one request from the BPF programs, and ends its hold. */
#include "timers.h"
#include "waits.h"

/* Late work on a call would land in whatever the thread has gone on to do. */
static void correct_call(const struct hg_request *request, struct tracee *tracee) {
    const struct hg_call *call = &request->call;
    const struct hg_poke *change = &request->poke;
    struct target target;
    struct process_lock lock;
    if (!open_target(&target, request->pid, request->tid, request))
        return;
    bool locked = lock_process(&lock, request->pid);
    if (tracee ? is_leaving_call(&tracee->regs, call) : is_waiting(request)) {
        if (change->address && change->bytes <= sizeof(change->value))
            poke(&target, change->address, change->value, change->bytes);
        if (request->kind == HG_SET_RESULT)
            set_result(&tracee->regs, change->value[0]);
        else if (request->kind != HG_POKE && !result_of(&tracee->regs, call->compat))
            arm_timer(&target, request, tracee);
    }
    if (locked)
        unlock_process(&lock);
    close_target(&target);
}

static void dispatch(const struct hg_request *request, struct tracee *tracee) {
    if (request->kind == HG_PATCH_NEW || request->kind == HG_PATCH)
        update_shim(request->pid, request->tid, tracee || is_waiting(request) ? request : NULL);
    else if (request->kind == HG_FORGET_TIMER)
        forget_timer(request);
    else if (request->kind == HG_WAIT)
        repeat_wait(tracee, request);
    else
        correct_call(request, tracee);
}

/* While we are its tracer, no other gate thread can write to its vDSO. */
static void update_if_stale(const struct hg_request *request) {
    struct hg_process process;
    if (shared->writes_need_ptrace && find_process(request->pid, &process) && !is_settled(&process))
        update_shim(request->pid, request->tid, request);
}

void serve(const struct hg_request *request) {
    struct tracee tracee;
    if (request->hold != HG_HELD_BY_STOP) {
        dispatch(request, NULL);
        free_ticket(request);
    } else if ((traced_tid || is_waiting(request)) && catch_held(&tracee, request)) {
        dispatch(request, &tracee);
        update_if_stale(request);
        let_go(&tracee);
    } else if (request->kind == HG_PATCH_NEW || request->kind == HG_PATCH) {
        dispatch(request, NULL);
    }
}
