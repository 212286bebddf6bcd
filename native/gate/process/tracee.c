#include "tracee.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "../../abi/deadlines.h"
#include "../../arch/x86/calls.h"
#include "../../now.h"
#include "../base/backoff.h"
#include "../base/proc.h"
#include "../base/recalls.h"
#include "../base/threads.h"
#include "../kernel/hold_table.h"
#include "waiting.h"

#define CALL_STOP (SIGTRAP | 0x80)
#define TICK_NS (20 * NS_PER_MS)
#define CATCH_TIMEOUT_NS (2000 * NS_PER_MS)

__thread u32 traced_tid;

enum seizure find_tracer(u32 tid, bool recalls) {
    char status[1024];
    read_proc(tid, "status", status, sizeof(status));
    const char *field = strstr(status, "\nTracerPid:");
    if (!field || strstr(status, "\nState:\tZ") || strstr(status, "\nState:\tX"))
        return GONE;
    int tracer = atoi(field + strlen("\nTracerPid:"));
    if (tracer && !tgkill(getpid(), tracer, recalls ? RECALL_SIGNAL : 0))
        return TRACED_BY_GATE;
    return tracer && getsid(tracer) >= 0 ? TRACED_BY_OTHER : SEIZE_REFUSED;
}

/* A refusal is tried again, as the tracer that caused it may have just left. */
enum seizure seize(u32 tid) {
    enum seizure seizure = SEIZE_REFUSED;
    for (int attempt = 0; attempt < 3 && seizure == SEIZE_REFUSED; attempt++)
        seizure =
            ptrace(PTRACE_SEIZE, tid, 0, PTRACE_O_TRACESYSGOOD) ? find_tracer(tid, true) : SEIZED;
    return seizure;
}

enum seizure try_seize(u32 tid) {
    enum seizure seizure = traced_tid == tid ? SEIZED : seize(tid);
    if (seizure == SEIZED)
        traced_tid = tid;
    return seizure;
}

void interrupt(const struct tracee *tracee) {
    ptrace(PTRACE_INTERRUPT, tracee->tid, 0, 0);
}

/* A recall makes it give NOT_YET. */
static enum stop wait_once(struct tracee *tracee, int options) {
    siginfo_t event = {0};
    options |= WSTOPPED | WEXITED | __WALL | __WNOTHREAD;
    bool failed = waitid(P_PID, tracee->tid, &event, options);
    if (failed ? errno == EINTR : !event.si_pid)
        return NOT_YET;
    if (failed || event.si_code != CLD_TRAPPED) {
        /* Its parent hears of its end only once we have. */
        if (!failed && options & WNOWAIT)
            waitid(P_PID, tracee->tid, &event, options & ~WNOWAIT);
        if (traced_tid == tracee->tid)
            traced_tid = 0;
        return ENDED;
    }
    int signal = event.si_status & 0xff;
    tracee->is_in_exec = event.si_status >> 8 == PTRACE_EVENT_EXEC;
    if (tracee->is_in_exec)
        return AT_EXEC;
    if (event.si_status >> 8 == PTRACE_EVENT_STOP)
        return signal == SIGTRAP ? AT_INTERRUPT : AT_GROUP_STOP;
    if (signal == CALL_STOP)
        return AT_CALL;
    tracee->signal = signal;
    return AT_SIGNAL;
}

enum stop await_stop(struct tracee *tracee, int options) {
    enum stop stop;
    while ((stop = wait_once(tracee, options)) == NOT_YET && !(options & WNOHANG))
        continue;
    return stop;
}

enum stop await_stop_within(struct tracee *tracee, s64 ns) {
    s64 until_ns = now_ns(CLOCK_MONOTONIC) + ns;
    enum stop stop = wait_once(tracee, WNOHANG);
    if (stop != NOT_YET)
        return stop;
    struct ticker ticker = start_ticking(TICK_NS);
    while ((stop = wait_once(tracee, ticker.ticks ? 0 : WNOHANG)) == NOT_YET &&
           now_ns(CLOCK_MONOTONIC) < until_ns)
        if (!ticker.ticks)
            usleep(100);
    stop_ticking(ticker);
    must_end |= stop == NOT_YET;
    return stop;
}

u64 swap_signal_mask(const struct tracee *tracee, u64 mask) {
    u64 former = 0;
    ptrace(PTRACE_GETSIGMASK, tracee->tid, sizeof(former), &former);
    ptrace(PTRACE_SETSIGMASK, tracee->tid, sizeof(mask), &mask);
    return former;
}

/* A thread that has been killed is let go by our end, and its parent hears of it only then. */
bool read_registers(struct tracee *tracee) {
    bool is_read = !ptrace(PTRACE_GETREGS, tracee->tid, 0, &tracee->regs);
    must_end |= !is_read;
    return is_read;
}

/* Begun afresh, it would wait for its whole length again. Every event loop knows EINTR. */
static bool is_timed_epoll(const registers *regs, bool compat) {
    unsigned long args[6];
    u32 number = number_of(regs);
    get_arguments(regs, args, compat);
    if (number == HG_NUMBER(epoll_wait, compat) || number == HG_NUMBER(epoll_pwait, compat))
        return (int)args[3] > 0;
    return number == HG_NUMBER(epoll_pwait2, compat) && args[3];
}

/* A few calls, such as sigwaitinfo, would report it. A hook knows what is left of its own wait. */
static void hide_interruption(struct tracee *tracee, const struct target *target, enum stop stop) {
    registers *regs = &tracee->regs;
    struct waiting waiting;
    bool compat = is_compat(target);
    tracee->is_cut_short = stop == AT_INTERRUPT && is_in_call(regs) &&
                           result_of(regs, compat) == -EINTR &&
                           number_of(regs) != HG_NUMBER(close, compat);
    /* A ring that has any completion gives 0 for an interruption. */
    bool is_ring_cut_short = stop == AT_INTERRUPT && is_in_call(regs) && !result_of(regs, compat) &&
                             number_of(regs) == HG_NUMBER(io_uring_enter, compat);
    if ((can_restart(tracee) || is_ring_cut_short) &&
        find_waiting(&target->process, tracee->tid, stack_address(regs), &waiting) &&
        waiting.note) {
        tracee->is_cut_short |= is_ring_cut_short;
        restart_at(tracee, waiting.again);
    } else if (tracee->is_cut_short && !is_timed_epoll(regs, compat)) {
        set_result(regs, -HG_RESTART_NO_HANDLER);
    }
}

bool finish_catching(struct tracee *tracee, const struct target *target, s64 timeout_ns) {
    enum stop stop = await_stop_within(tracee, timeout_ns);
    if (stop == NOT_YET || stop == ENDED)
        return false;
    if (!is_still_target(target, tracee->tid)) {
        must_end |= ptrace(PTRACE_DETACH, tracee->tid, 0, tracee->signal);
        return false;
    }
    if (!read_registers(tracee))
        return false;
    tracee->is_filtered = target->facts.is_filtered;
    tracee->is_compat = is_compat(target);
    tracee->is_in_group_stop = stop == AT_GROUP_STOP;
    hide_interruption(tracee, target, stop);
    return true;
}

enum seizure catch_prepared(struct tracee *tracee, const struct target *target) {
    struct backoff backoff = {0};
    enum seizure seizure;
    u32 tid = tracee->tid;
    /* A held thread would not stop until its request is served, which needs it untraced. */
    do {
        if (is_held(tid))
            return TRACED_BY_GATE;
    } while ((seizure = seize(tid)) == TRACED_BY_GATE && pause_briefly(&backoff));
    if (seizure != SEIZED)
        return seizure;
    interrupt(tracee);
    return finish_catching(tracee, target, CATCH_TIMEOUT_NS) ? SEIZED : TRACED_BY_GATE;
}

enum seizure catch_running(struct tracee *tracee, const struct target *target, u32 tid) {
    *tracee = (struct tracee){.tid = tid};
    return catch_prepared(tracee, target);
}

void store_registers(const struct tracee *tracee) {
    ptrace(PTRACE_SETREGS, tracee->tid, 0, &tracee->regs);
}

bool suspend_filter(const struct tracee *tracee, bool suspends) {
    return !ptrace(PTRACE_SETOPTIONS, tracee->tid, 0,
                   PTRACE_O_TRACESYSGOOD | (suspends ? PTRACE_O_SUSPEND_SECCOMP : 0));
}

bool is_entering(const struct tracee *tracee, u32 number, struct __ptrace_syscall_info *call) {
    return ptrace(PTRACE_GET_SYSCALL_INFO, tracee->tid, sizeof(*call), call) > 0 &&
           call->op == PTRACE_SYSCALL_INFO_ENTRY && call->arch == kind_of_call(tracee->is_compat) &&
           call->entry.nr == number;
}

static bool is_asleep(u32 tid) {
    char facts[512];
    read_proc(tid, "stat", facts, sizeof(facts));
    const char *name_end = strrchr(facts, ')');
    return !name_end || name_end[2] == 'S';
}

/*
 * The kernel would go on with this wait by restart_syscall, which the thread's filter may forbid.
 * So it is led into that call with the filter suspended, and left asleep there for our end to let
 * go. Should the call return first, it stops. True when it is no longer stopped.
 */
static bool lead_past_filter(struct tracee *tracee) {
    struct backoff backoff = {0};
    struct __ptrace_syscall_info call;
    if (!tracee->is_filtered || tracee->signal || !is_in_call(&tracee->regs) ||
        result_of(&tracee->regs, tracee->is_compat) != -HG_RESTART_BLOCK ||
        !suspend_filter(tracee, true))
        return false;
    /* The kernel restarts a call only on its way through signals. */
    interrupt(tracee);
    enum stop stop = AT_INTERRUPT;
    for (int turn = 0; turn < 3 && stop == AT_INTERRUPT; turn++) {
        ptrace(PTRACE_SYSCALL, tracee->tid, 0, 0);
        stop = await_stop_within(tracee, CATCH_TIMEOUT_NS);
    }
    if (stop != AT_CALL ||
        !is_entering(tracee, HG_NUMBER(restart_syscall, tracee->is_compat), &call))
        return stop == NOT_YET;
    ptrace(PTRACE_SYSCALL, tracee->tid, 0, 0);
    while (await_stop(tracee, WNOHANG) == NOT_YET)
        if (is_asleep(tracee->tid) || !pause_briefly(&backoff))
            return true;
    return false;
}

void let_go(struct tracee *tracee) {
    store_registers(tracee);
    must_end |= lead_past_filter(tracee) || ptrace(PTRACE_DETACH, tracee->tid, 0, tracee->signal);
    if (traced_tid == tracee->tid)
        traced_tid = 0;
}
