#include "serve.h"

#include "../arch/x86/gate/registers.h"
#include "../now.h"
#include "asks.h"
#include "base/backoff.h"
#include "base/locks.h"
#include "clocks/retime.h"
#include "clocks/timers.h"
#include "clocks/update.h"
#include "files/board.h"
#include "kernel/hold_table.h"
#include "kernel/maps.h"
#include "process/escort.h"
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

/* Left running, the tracer would resume the task. */
static void update_through(struct tracer *tracer, const struct hg_request *request,
                           struct job *job) {
    struct injector injector;
    struct process_lock lock;
    await_loading(request->tid, true);
    if (lock_process(&lock, tracer->target.process.pid)) {
        if (!begin_injecting(&injector, &tracer->target, &tracer->thread)) {
            job->tracer = &injector;
            update_process(job);
            job->tracer = NULL;
            end_injecting(&injector);
        }
        unlock_process(&lock);
    }
    continue_held(request);
}

static void update_through_tracer(const struct hg_request *request, struct job *job) {
    struct tracer tracer;
    if (!borrow_tracer(&tracer, request->tracer_tid))
        return;
    update_through(&tracer, request, job);
    return_tracer(&tracer);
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

/* Its clock may have changed while it was held. */
static void update_unheld(const struct hg_request *request, struct job *job) {
    struct hg_process process;
    if (find_process(job->pid, &process) && !is_up_to_date(&process) &&
        (!process.fault || !request->held_by))
        update_process(job);
}

/* `ask` is the one that led to the hold, if any did. */
static struct job job_for(const struct hg_request *request, const struct hg_ask *ask) {
    /* The timers of a child or a new program were set by another, and are left as they are. */
    return (struct job){.pid = request->pid,
                        .tid = request->tid,
                        .is_start = request->kind == HG_PATCH_NEW,
                        .knows_no_time = ask && ask->start,
                        .timer_kinds = request->kind == HG_PATCH ? HG_HAS_TIMERS : 0};
}

static void serve_patch(const struct hg_request *request, const struct hg_ask *ask) {
    struct job job = job_for(request, ask);
    struct hg_process before, after;
    bool is_new = job.is_start && find_process(job.pid, &before);
    if (request->held_by != HG_NOT_HELD)
        update_held(request, &job);
    update_unheld(request, &job);
    if (job.has_moved && request->kind == HG_PATCH)
        retime_waits_of(job.pid);
    if (is_new && find_process(job.pid, &after) && after.track != before.track)
        follow_start(job.pid, before.track);
}

/* The hold is open by the time that the new program has stopped for its tracer. */
static bool claim_start(u32 pid, struct hg_request *hold) {
    struct hg_process process;
    if (!find_process(pid, &process) || !process.awaits_clock)
        return false;
    await_loading(pid, true);
    return find_process(pid, &process) && read_hold(process.hold_id, hold) && claim_hold(hold);
}

static void serve_traced_exec(const struct hg_request *ask) {
    struct escort escort;
    struct hg_request hold;
    struct job job;
    if (!begin_escort(&escort, ask))
        return answer_ask(&ask->ask, HG_DO_IT_YOURSELF);
    /* It repeats its ask while we wait for our turn. */
    bool is_repeat = is_answered(&ask->ask);
    if (!is_repeat)
        answer_ask(&ask->ask, HG_DONE);
    bool is_ours = !is_repeat && follow_until_exec(&escort) && claim_start(ask->pid, &hold);
    if (is_ours) {
        job = job_for(&hold, &ask->ask);
        update_through(&escort.tracer, &hold, &job);
    }
    end_escort(&escort);
    if (is_ours)
        update_unheld(&hold, &job);
}

void serve(const struct hg_request *request) {
    struct hg_request hold;
    if (hg_is_patch(request->kind))
        serve_patch(request, NULL);
    else if (request->kind == HG_CORRECT)
        serve_correction(request);
    else if (request->ask.kind == HG_ASK_EXEC && request->tracer_tid)
        serve_traced_exec(request);
    else if (serve_ask(request, &hold))
        serve_patch(&hold, &request->ask);
}
