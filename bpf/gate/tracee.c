#include <dirent.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include "tracee.h"

#define RECALL_SIGNAL SIGUSR1
#define CALL_STOP (SIGTRAP | 0x80)
#define PATIENCE_NS (1000 * NS_PER_MS)
#define FIRST_PAUSE_US 20
#define LONGEST_PAUSE_US 2000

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

struct patience {
    s64 until_ns;
    u32 pause_us;
};

static bool pause_briefly(struct patience *patience) {
    if (!patience->until_ns)
        *patience = (struct patience){now_ns(CLOCK_MONOTONIC) + PATIENCE_NS, FIRST_PAUSE_US};
    usleep(patience->pause_us);
    if (patience->pause_us < LONGEST_PAUSE_US)
        patience->pause_us += patience->pause_us / 2;
    return now_ns(CLOCK_MONOTONIC) < patience->until_ns;
}

void interrupt(const struct tracee *tracee) {
    ptrace(PTRACE_INTERRUPT, tracee->tid, 0, 0);
}

enum stop { NOT_YET, ENDED, AT_CALL, AT_SIGNAL, AT_INTERRUPT, AT_GROUP_STOP };

static enum stop await_stop(struct tracee *tracee, int options) {
    int status;
    pid_t stopped = waitpid(tracee->tid, &status, __WALL | __WNOTHREAD | options);
    if (!stopped)
        return NOT_YET;
    if (stopped < 0 || !WIFSTOPPED(status)) {
        traced_tid = 0;
        return ENDED;
    }
    if (status >> 16 == PTRACE_EVENT_STOP)
        return WSTOPSIG(status) == SIGTRAP ? AT_INTERRUPT : AT_GROUP_STOP;
    if (WSTOPSIG(status) == CALL_STOP)
        return AT_CALL;
    tracee->signal = WSTOPSIG(status);
    return AT_SIGNAL;
}

static enum stop run_to_call_stop(struct tracee *tracee) {
    ptrace(PTRACE_SYSCALL, tracee->tid, 0, 0);
    return await_stop(tracee, 0);
}

static u64 swap_signal_mask(const struct tracee *tracee, u64 mask) {
    u64 former = 0;
    ptrace(PTRACE_GETSIGMASK, tracee->tid, sizeof(former), &former);
    ptrace(PTRACE_SETSIGMASK, tracee->tid, sizeof(mask), &mask);
    return former;
}

bool peek_signal(const struct tracee *tracee, bool of_process, u32 index, siginfo_t *info) {
    struct __ptrace_peeksiginfo_args which = {index, of_process ? PTRACE_PEEKSIGINFO_SHARED : 0, 1};
    return ptrace(PTRACE_PEEKSIGINFO, tracee->tid, &which, info) == 1;
}

/* Ours is in the thread's own queue; one from kill(1) is in the process's. */
static bool has_stop_pending(const struct tracee *tracee) {
    siginfo_t queued;
    for (u32 index = 0; peek_signal(tracee, false, index, &queued); index++)
        if (queued.si_signo == SIGSTOP)
            return true;
    return false;
}

static bool is_our_stop(const struct tracee *tracee) {
    siginfo_t info;
    return tracee->signal == SIGSTOP && !ptrace(PTRACE_GETSIGINFO, tracee->tid, 0, &info) &&
           info.si_code == SI_KERNEL;
}

static void swallow_our_stop(struct tracee *tracee, enum stop stop) {
    if (stop == AT_SIGNAL && is_our_stop(tracee)) {
        tracee->signal = 0;
        return;
    }
    if (!has_stop_pending(tracee)) {
        tracee->stop_fired = stop == AT_GROUP_STOP;
        return;
    }
    /* A signal passed on while it is blocked goes back into the queue. */
    u64 mask = swap_signal_mask(tracee, ~0ull);
    do {
        ptrace(PTRACE_CONT, tracee->tid, 0, tracee->signal);
        tracee->signal = 0;
        stop = await_stop(tracee, 0);
    } while (stop != ENDED && has_stop_pending(tracee));
    swap_signal_mask(tracee, mask);
    tracee->signal = 0;
}

/* SIGCONT also removes the stops that hold other threads, so those must be seized first. */
static void undo_stop(u32 pid) {
    struct patience patience = {0};
    while (awaits_seizure(pid) && pause_briefly(&patience))
        continue;
    kill(pid, SIGCONT);
    __sync_fetch_and_add(&shared->visible_stops, 1);
}

static bool read_registers(struct tracee *tracee) {
    if (!ptrace(PTRACE_GETREGS, tracee->tid, 0, &tracee->regs)) {
        caught = tracee;
        return true;
    }
    if (traced_tid)
        await_stop(tracee, 0); /* It was killed, and its parent hears of that only after us. */
    return false;
}

void seize_early(const struct hg_request *request) {
    if (request->hold != HG_HELD_BY_STOP || !is_waiting(request))
        return;
    tie_lifeline(request->pid);
    try_seize(request->tid);
}

/* Then it needs no interrupt, which would cost a second stop. A SIGCONT can have removed it. */
static bool will_stop_by_itself(u32 tid) {
    char status[2048];
    read_proc(tid, "status", status, sizeof(status));
    const char *field = strstr(status, "\nSigPnd:");
    return field && strtoull(field + strlen("\nSigPnd:"), NULL, 16) >> (SIGSTOP - 1) & 1;
}

bool catch_held(struct tracee *tracee, const struct hg_request *request) {
    struct patience patience = {0};
    enum seizure seizure;
    *tracee = (struct tracee){.pid = request->pid, .tid = request->tid};
    while ((seizure = try_seize(tracee->tid)) == TRACED_BY_GATE && pause_briefly(&patience))
        continue;
    if (seizure != SEIZED) {
        take_ticket(request);
        if (seizure != GONE) {
            undo_stop(request->pid);
            note_fault(request->pid, fault_of(seizure));
        }
        free_ticket(request);
        return false;
    }
    if (!will_stop_by_itself(tracee->tid))
        interrupt(tracee);
    take_ticket(request);
    enum stop stop = await_stop(tracee, 0);
    if (stop != ENDED)
        swallow_our_stop(tracee, stop);
    if (tracee->stop_fired)
        undo_stop(request->pid);
    free_ticket(request);
    return read_registers(tracee);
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
