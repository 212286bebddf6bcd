#include "serve.h"

#include "../arch/x86/gate/registers.h"
#include "../now.h"
#include "asks.h"
#include "base/backoff.h"
#include "base/locks.h"
#include "base/threads.h"
#include "clocks/retime.h"
#include "clocks/update.h"
#include "kernel/hold_table.h"
#include "kernel/maps.h"
#include "process/held_thread.h"
#include "process/inject.h"
#include "process/target.h"
#include "process/tracee.h"

static void correct_call(const struct hg_request *request, struct tracee *tracee) {
    const struct hg_correction *change = &request->correction;
    struct target target;
    /* Someone's SIGCONT may have let it slip away. */
    if (instruction_address(&tracee->regs) != change->ip ||
        stack_address(&tracee->regs) != change->sp)
        return report_fault(request->pid, HG_GATE_LATE);
    if (!open_target(&target, request->pid, request->tid))
        return;
    if (change->address && change->bytes <= sizeof(change->value))
        poke(&target, change->address, change->value, change->bytes);
    if (change->sets_result)
        set_result(&tracee->regs, change->value[0]);
    close_target(&target);
}

static void serve_correction(const struct hg_request *request) {
    struct tracee tracee;
    enum seizure seizure = catch_held(&tracee, request);
    if (seizure != SEIZED) {
        if (seizure != GONE)
            report_fault(request->pid, fault_of(seizure));
        return continue_held(request);
    }
    bool lives = swallow_stop(&tracee, request);
    if (lives)
        correct_call(request, &tracee);
    free_hold(request);
    if (lives)
        let_go(&tracee);
}

/* Without a stop of our own to wait for, this is how we learn that an exec has got far enough. */
static void await_loading(u32 tid, bool and_stop) {
    struct backoff backoff = backoff_for(HG_HOLD_LIMIT_NS);
    struct hg_inspection now;
    while (inspect(tid, &now) && (now.facts.is_loading || (and_stop && !now.facts.is_stopped)) &&
           pause_briefly(&backoff))
        continue;
}

/* A task has one tracer, so we work through that. Left running, it would resume the task. */
static void update_through_tracer(const struct hg_request *request, struct job *job) {
    struct tracee tracer = {.tid = request->tracer_tid};
    struct hg_inspection whose;
    struct injector injector;
    struct process_lock lock;
    struct target target;
    if (!tracer.tid || is_held(tracer.tid) || seize(tracer.tid) != SEIZED)
        return;
    interrupt(&tracer);
    if (!inspect(tracer.tid, &whose) || !open_target(&target, whose.process.pid, tracer.tid)) {
        must_end = true;
        return;
    }
    if (finish_catching(&tracer, &target, 1000 * NS_PER_MS)) {
        await_loading(request->tid, true);
        if (lock_process(&lock, whose.process.pid)) {
            if (!begin_injecting(&injector, &target, &tracer)) {
                job->tracer = &injector;
                update_process(job);
                job->tracer = NULL;
                end_injecting(&injector);
            }
            unlock_process(&lock);
        }
        continue_held(request);
        let_go(&tracer);
    }
    close_target(&target);
}

/* A start stays held, even if the gate dies, for as long as it need not make calls for us. */
static void update_held(const struct hg_request *request, struct job *job) {
    struct tracee tracee;
    if (request->held_by == HG_HELD_BY_TRACER || catch_held(&tracee, request) != SEIZED) {
        update_through_tracer(request, job);
        await_loading(request->tid, false);
        continue_held(request);
        return;
    }
    job->held = &tracee;
    job->stop_is_pending = true;
    if (request->kind != HG_PATCH)
        update_process(job);
    job->stop_is_pending = false;
    bool lives = swallow_stop(&tracee, request);
    struct hg_process process;
    if (lives && find_process(job->pid, &process) && !is_up_to_date(&process) &&
        !(job->is_start && process.presence == HG_RUNTIME_PRESENT))
        update_process(job);
    free_hold(request);
    if (lives)
        let_go(&tracee);
    job->held = NULL;
}

static void serve_patch(const struct hg_request *request) {
    struct job job = {
        .pid = request->pid, .tid = request->tid, .is_start = request->kind == HG_PATCH_NEW};
    struct hg_process process;
    /* The timers of a child or a new program were set by another, and are left as they are. */
    job.timer_kinds = request->kind == HG_PATCH ? HG_HAS_TIMERS : 0;
    if (request->held_by != HG_NOT_HELD)
        update_held(request, &job);
    /* Its clock may have changed while it was held. */
    if (find_process(job.pid, &process) && !is_up_to_date(&process) &&
        (!process.fault || !request->held_by))
        update_process(&job);
    if (job.has_moved && request->kind == HG_PATCH)
        retime_waits_of(job.pid);
}

void serve(const struct hg_request *request) {
    struct hg_request hold;
    if (hg_is_patch(request->kind))
        serve_patch(request);
    else if (request->kind == HG_CORRECT)
        serve_correction(request);
    else if (serve_ask(request, &hold))
        serve_patch(&hold);
}
