#include <dirent.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include "tracee.h"

#define RECALL_SIGNAL SIGUSR1
#define CALL_STOP (SIGTRAP | 0x80)

__thread u32 traced_tid;
__thread struct tracee *caught;
__thread volatile u32 recallable_tid;

static void on_recall(int signal __attribute__((unused))) {
    int saved = errno;
    if (recallable_tid)
        ptrace(PTRACE_INTERRUPT, recallable_tid, 0, 0);
    errno = saved;
}

void accept_recalls(void) {
    struct sigaction action = {.sa_handler = on_recall, .sa_flags = SA_RESTART};
    sigaction(RECALL_SIGNAL, &action, NULL);
}

void recall_all(void) {
    DIR *threads = opendir("/proc/self/task");
    if (!threads)
        return;
    for (struct dirent *thread; (thread = readdir(threads));)
        tgkill(getpid(), atoi(thread->d_name), RECALL_SIGNAL);
    closedir(threads);
}

enum seizure recall_tracer(u32 tid) {
    char status[1024];
    read_proc(tid, "status", status, sizeof(status));
    const char *field = strstr(status, "\nTracerPid:");
    if (!field || strstr(status, "\nState:\tZ") || strstr(status, "\nState:\tX"))
        return GONE;
    int tracer = atoi(field + strlen("\nTracerPid:"));
    if (tracer && !tgkill(getpid(), tracer, RECALL_SIGNAL))
        return TRACED_BY_GATE;
    return tracer && getsid(tracer) >= 0 ? TRACED_BY_OTHER : SEIZE_REFUSED;
}

/* A refusal is tried again, as the tracer that caused it may have just left. */
enum seizure try_seize(u32 tid) {
    enum seizure seizure = traced_tid == tid ? SEIZED : SEIZE_REFUSED;
    for (int attempt = 0; attempt < 3 && seizure == SEIZE_REFUSED; attempt++)
        seizure = ptrace(PTRACE_SEIZE, tid, 0, PTRACE_O_TRACESYSGOOD) ? recall_tracer(tid) : SEIZED;
    if (seizure == SEIZED)
        traced_tid = tid;
    return seizure;
}

void interrupt(const struct tracee *tracee) {
    ptrace(PTRACE_INTERRUPT, tracee->tid, 0, 0);
}

enum stop await_stop(struct tracee *tracee, int options) {
    siginfo_t event = {0};
    options |= WSTOPPED | WEXITED | __WALL | __WNOTHREAD;
    bool failed = waitid(P_PID, tracee->tid, &event, options);
    if (!failed && !event.si_pid)
        return NOT_YET;
    if (failed || event.si_code != CLD_TRAPPED) {
        /* Its parent hears of its end only once we have. */
        if (!failed && options & WNOWAIT)
            waitid(P_PID, tracee->tid, &event, options & ~WNOWAIT);
        traced_tid = 0;
        return ENDED;
    }
    int signal = event.si_status & 0xff;
    if (event.si_status >> 8 == PTRACE_EVENT_STOP)
        return signal == SIGTRAP ? AT_INTERRUPT : AT_GROUP_STOP;
    if (signal == CALL_STOP)
        return AT_CALL;
    tracee->signal = signal;
    return AT_SIGNAL;
}

static enum stop run_to_call_stop(struct tracee *tracee) {
    ptrace(PTRACE_SYSCALL, tracee->tid, 0, 0);
    return await_stop(tracee, 0);
}

u64 swap_signal_mask(const struct tracee *tracee, u64 mask) {
    u64 former = 0;
    ptrace(PTRACE_GETSIGMASK, tracee->tid, sizeof(former), &former);
    ptrace(PTRACE_SETSIGMASK, tracee->tid, sizeof(mask), &mask);
    return former;
}

bool peek_signal(const struct tracee *tracee, bool of_process, u32 index, siginfo_t *info) {
    struct __ptrace_peeksiginfo_args which = {index, of_process ? PTRACE_PEEKSIGINFO_SHARED : 0, 1};
    return ptrace(PTRACE_PEEKSIGINFO, tracee->tid, &which, info) == 1;
}

bool read_registers(struct tracee *tracee) {
    if (!ptrace(PTRACE_GETREGS, tracee->tid, 0, &tracee->regs)) {
        caught = tracee;
        return true;
    }
    if (traced_tid)
        await_stop(tracee, 0); /* It was killed, and its parent hears of that only after us. */
    return false;
}

enum catch_result catch_running(struct tracee *tracee, u32 pid, u32 tid, bool await_gate) {
    struct patience patience = {0};
    enum seizure seizure;
    *tracee = (struct tracee){.pid = pid, .tid = tid};
    /* A held thread would not stop until its request is served, which needs it untraced. */
    do {
        if (is_held(tid))
            return BUSY_IN_KERNEL;
    } while ((seizure = try_seize(tid)) == TRACED_BY_GATE && await_gate &&
             pause_briefly(&patience));
    if (seizure != SEIZED)
        return seizure == GONE || (seizure == TRACED_BY_GATE && await_gate) ? BUSY_IN_KERNEL
                                                                            : NOT_OURS_TO_STOP;
    interrupt(tracee);
    while (await_stop(tracee, WNOHANG) == NOT_YET)
        if (is_held(tid) || !pause_briefly(&patience))
            return BUSY_IN_KERNEL;
    if (!read_registers(tracee))
        return BUSY_IN_KERNEL;
    /* A few calls, such as epoll_wait, would report our interruption; this restarts them. */
    if (is_in_call(&tracee->regs) && result_of(&tracee->regs, false) == -EINTR)
        set_result(&tracee->regs, -HG_RESTART_NO_HANDLER);
    return CAUGHT;
}

bool enter_call(struct tracee *tracee, const struct hg_call *call) {
    registers regs = tracee->regs;
    set_up_call(&regs, call);
    return !tracee->signal && !ptrace(PTRACE_SETREGS, tracee->tid, 0, &regs) &&
           run_to_call_stop(tracee) == AT_CALL;
}

bool finish_call(struct tracee *tracee, const struct hg_call *call, s64 *result) {
    registers regs;
    if (run_to_call_stop(tracee) != AT_CALL || ptrace(PTRACE_GETREGS, tracee->tid, 0, &regs))
        return false;
    *result = result_of(&regs, call->compat);
    return true;
}

bool inject_call(struct tracee *tracee, const struct hg_call *call, s64 *result) {
    u64 mask = swap_signal_mask(tracee, ~0ull);
    bool entered = false;
    /* A SIGCONT or a stop of the whole process takes a turn of its own. */
    for (int turn = 0; turn < 4 && !entered && !tracee->signal && traced_tid; turn++)
        entered = enter_call(tracee, call);
    bool done = entered && finish_call(tracee, call, result);
    swap_signal_mask(tracee, mask);
    return done;
}

void store_registers(const struct tracee *tracee) {
    ptrace(PTRACE_SETREGS, tracee->tid, 0, &tracee->regs);
}

void let_go(struct tracee *tracee) {
    store_registers(tracee);
    if (ptrace(PTRACE_DETACH, tracee->tid, 0, tracee->signal) && traced_tid)
        await_stop(tracee, 0);
    traced_tid = 0;
    caught = NULL;
}
