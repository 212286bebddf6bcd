#include "asks.h"

#include <errno.h>
#include <signal.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include "../abi/ask.h"
#include "../now.h"
#include "base/backoff.h"
#include "base/recalls.h"
#include "base/threads.h"
#include "clocks/update.h"
#include "files/board.h"
#include "files/pins.h"
#include "install/attach.h"
#include "kernel/hold_table.h"
#include "kernel/maps.h"
#include "process/escort.h"
#include "process/target.h"
#include "process/tracee.h"

#define EXEC_TIMEOUT_NS (5000 * NS_PER_MS)

/* A thread that is not the leader takes the leader's id as it execs. Gives 0 once it has ended. */
static u32 await_exec(struct tracee *tracee) {
    struct ticker ticker = start_ticking(EXEC_TIMEOUT_NS);
    siginfo_t event = {0};
    while (waitid(P_ALL, 0, &event, WSTOPPED | WEXITED | WNOWAIT | __WALL | __WNOTHREAD) &&
           errno == EINTR)
        interrupt(tracee);
    stop_ticking(ticker);
    return event.si_pid;
}

/* As its tracer we hear of the exec before the new program runs, so that needs no signal. */
static bool trace_exec(const struct hg_request *request, struct hg_request *hold) {
    struct tracee tracee = {.tid = request->tid};
    struct hg_process process;
    if (ptrace(PTRACE_SEIZE, tracee.tid, 0, PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACEEXEC)) {
        if (find_tracer(tracee.tid, false) != TRACED_BY_GATE)
            answer_ask(&request->ask, HG_DO_IT_YOURSELF);
        return false;
    }
    /* It may have tired of waiting for us. */
    if (!find_process(request->pid, &process) || process.exec_id != request->exec_id)
        interrupt(&tracee);
    answer_ask(&request->ask, HG_DONE);
    if (!(traced_tid = tracee.tid = await_exec(&tracee)))
        return false;
    if (find_process(request->pid, &process) && read_hold(process.hold_id, hold) &&
        hold->tid == tracee.tid && claim_hold(hold))
        return true;
    enum stop stop = await_stop(&tracee, 0);
    /* A signal has come first. Unless it asks again, its exec would have to be held by a stop. */
    if (stop == AT_SIGNAL || stop == AT_GROUP_STOP)
        withdraw_answer(&request->ask);
    if (stop != ENDED && read_registers(&tracee))
        let_go(&tracee);
    traced_tid = 0;
    return false;
}

static enum hg_answer look_at_code(const struct hg_request *request) {
    enum hg_answer answer = HG_DONE;
    struct target target;
    if (!open_target(&target, request->pid, request->tid))
        return HG_DO_IT_YOURSELF;
    if (target.process.exec_id == request->exec_id && request->ask.kind == HG_ASK_CODE)
        answer = rewrite_new_code(&target, request->ask.start, request->ask.bytes);
    else if (target.process.exec_id == request->exec_id)
        report_fault_of_code(&target, HG_UNREWRITTEN);
    close_target(&target);
    return answer;
}

static enum hg_answer pin_stamp(const struct hg_request *request) {
    struct hg_process process;
    return find_process(request->pid, &process) &&
                   make_pin(process.page, request->uid, &request->ask.moment)
               ? HG_DONE
               : HG_REFUSED;
}

static enum hg_answer carry_out(const struct hg_request *request) {
    struct job job = {.pid = request->pid, .tid = request->tid};
    struct backoff backoff = {0};
    switch (request->ask.kind) {
    case HG_ASK_EXEC_FAILED:
        while ((recall_escort(request->tid) || find_tracer(request->tid, true) == TRACED_BY_GATE) &&
               pause_briefly(&backoff))
            continue;
        break;
    case HG_ASK_CODE:
    case HG_ASK_CODE_FAILED:
        return look_at_code(request);
    case HG_ASK_PIN:
        return pin_stamp(request);
    case HG_ASK_RUNTIME:
        update_process(&job);
    }
    return HG_DONE;
}

bool serve_ask(const struct hg_request *request, struct hg_request *hold) {
    if (is_answered(&request->ask))
        return false;
    if (request->ask.kind == HG_ASK_EXEC)
        return trace_exec(request, hold);
    become_ordinary();
    enum hg_answer answer = carry_out(request);
    if (answer != HG_NO_ANSWER)
        answer_ask(&request->ask, answer);
    return false;
}
