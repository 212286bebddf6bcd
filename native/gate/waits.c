#include "waits.h"

/*
 * When these are interrupted the kernel keeps their deadline for itself. So they are started,
 * interrupted at once and left to go on alone; the others stay traced until they end.
 */
static bool kernel_keeps_deadline(const struct hg_call *call) {
    return call->restart == HG_RESTART_NO_HANDLER;
}

/* The kernel keeps the end of a sleep only when that was given as a length. */
static struct hg_call with_own_deadline(struct hg_call call) {
    call.args[call.deadline_arg] = hg_scratch_address(call.sp);
    if (call.kind == HG_CALL_SLEEP)
        call.args[1] = call.args[3] = 0;
    return call;
}

static bool translate(const struct target *target, const struct hg_call *call,
                      struct hg_shim_state *state) {
    struct hg_time time;
    if (!peek(target, call->deadline_address, &time, timespec_bytes(call)))
        return false;
    read_shim_state(target, state);
    s64 ns = real_deadline(state, call->clock, read_timespec(call, &time));
    if (call->kind == HG_CALL_SLEEP)
        ns -= real_now(call->clock);
    size_t bytes = write_timespec(call, &time, ns < 0 ? 0 : ns);
    return poke(target, hg_scratch_address(call->sp), &time, bytes);
}

static bool clock_has_changed(const struct target *target, const struct hg_shim_state *used) {
    struct hg_shim_state state;
    read_shim_state(target, &state);
    return state.version != used->version;
}

/* With no gate to translate it again, the restarted call must find the real deadline in place. */
static void leave_real_deadline(const struct target *target, const struct hg_call *call) {
    struct hg_time time;
    if (peek(target, hg_scratch_address(call->sp), &time, timespec_bytes(call)))
        poke(target, call->deadline_address, &time, timespec_bytes(call));
}

static void run_translated(struct tracee *tracee, const struct target *target,
                           const struct hg_call *call) {
    struct hg_call own = with_own_deadline(*call);
    struct hg_shim_state state;
    s64 result;
    if (!enter_call(tracee, &own))
        return;
    recallable_tid = tracee->tid;
    bool translated = translate(target, call, &state);
    if (!translated || kernel_keeps_deadline(call))
        interrupt(tracee);
    bool finished = finish_call(tracee, &own, &result);
    recallable_tid = 0;
    if (!finished)
        return;
    set_result(&tracee->regs,
               translated || !hg_wait_is_unfinished(call, result) ? result : -EFAULT);
    if (!translated || !hg_was_interrupted(result))
        return;
    if (!kernel_keeps_deadline(call) && keeps_deadlines(&state))
        leave_real_deadline(target, call);
    /* In this order, a change of clock is seen either here or by find_waiters. */
    store_registers(tracee);
    if (clock_has_changed(target, &state))
        set_interrupted(&tracee->regs, call);
}

void repeat_wait(struct tracee *tracee, const struct hg_request *request) {
    const struct hg_call *call = &request->call;
    struct target target;
    if (!is_leaving_call(&tracee->regs, call) ||
        !hg_wait_is_unfinished(call, result_of(&tracee->regs, call->compat)))
        return;
    set_interrupted(&tracee->regs, call); /* Stands if a signal gets in first. */
    if (tracee->stop_fired || !open_target(&target, request->pid, request->tid))
        return;
    run_translated(tracee, &target, call);
    close_target(&target);
}

static void *rewind_in_own_thread(void *context) {
    const struct hg_request *request = context;
    const struct hg_call *call = &request->call;
    struct tracee tracee;
    enum catch_result result = catch_running(&tracee, request->pid, request->tid, true);
    if (result == NOT_OURS_TO_STOP)
        note_fault(request->pid, HG_TRACED);
    if (result != CAUGHT)
        return NULL;
    if (is_leaving_call(&tracee.regs, call) &&
        hg_was_interrupted(result_of(&tracee.regs, call->compat)))
        set_interrupted(&tracee.regs, call);
    else if (is_about_to_resume(&tracee.regs, call))
        set_up_call(&tracee.regs, call);
    let_go(&tracee);
    return NULL;
}

void rewind_wait(const struct hg_request *request) {
    const struct hg_call *call = &request->call;
    if (hg_has_gates_deadline(call) && !kernel_keeps_deadline(call))
        recall_tracer(request->tid);
    else
        run_in_own_thread(rewind_in_own_thread, (void *)request);
}
