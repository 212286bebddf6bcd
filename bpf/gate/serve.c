/* Carries out one request from the BPF programs, and ends its hold. */
#include "timers.h"
#include "waits.h"

/*
 * False when the thread has moved on, and a write would land in whatever it does now. The lock
 * keeps a slow write from undoing the next one for the same thread.
 */
static bool write_answer(const struct target *target, const struct hg_request *request,
                         const struct tracee *tracee) {
    const struct hg_poke *change = &request->poke;
    struct process_lock lock;
    bool locked = lock_process(&lock, request->tid | ONE_THREAD);
    bool in_call = tracee ? is_leaving_call(&tracee->regs, &request->call) : is_waiting(request);
    if (in_call && change->address && change->bytes <= sizeof(change->value))
        poke(target, change->address, change->value, change->bytes);
    if (locked)
        unlock_process(&lock);
    return in_call;
}

static void correct_call(const struct hg_request *request, struct tracee *tracee) {
    struct target target;
    if (!open_target(&target, request->pid, request->tid, request))
        return;
    if (write_answer(&target, request, tracee) && request->kind != HG_POKE) {
        if (request->kind == HG_SET_RESULT)
            set_result(&tracee->regs, request->poke.value[0]);
        else if (!result_of(&tracee->regs, request->call.compat))
            arm_timer(&target, request, tracee);
    }
    close_target(&target);
}

static struct hg_unsettled sender(const struct hg_request *request) {
    return (struct hg_unsettled){.pid = request->pid, .tid = request->tid};
}

static void dispatch(const struct hg_request *request, struct tracee *tracee) {
    if (request->kind == HG_PATCH_NEW || request->kind == HG_PATCH)
        update_shim(sender(request), tracee || is_waiting(request) ? request : NULL);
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
        update_shim(sender(request), request);
}

void serve(const struct hg_request *request) {
    struct tracee tracee;
    if (request->hold != HG_HELD_BY_STOP) {
        dispatch(request, NULL);
        free_ticket(request);
    } else if ((traced_tid || is_waiting(request)) && catch_held(&tracee, request)) {
        if (request->call.kind && request->kind != HG_PATCH &&
            !is_leaving_call(&tracee.regs, &request->call))
            note_fault(request->pid, HG_GATE_LATE); /* Someone's SIGCONT has let it slip away. */
        dispatch(request, &tracee);
        update_if_stale(request);
        let_go(&tracee);
    } else if (request->kind == HG_PATCH_NEW || request->kind == HG_PATCH) {
        dispatch(request, NULL);
    }
}
