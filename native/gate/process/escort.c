#include "escort.h"

#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../now.h"
#include "../base/recalls.h"
#include "../kernel/maps.h"

/* A debugger can keep its program waiting for ever. */
#define LONGEST_ESCORT_NS (5000 * NS_PER_MS)

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct escort *escorts;

static void list(struct escort *escort) {
    pthread_mutex_lock(&mutex);
    escort->next = escorts;
    escorts = escort;
    pthread_mutex_unlock(&mutex);
}

static void unlist(const struct escort *escort) {
    struct escort **link = &escorts;
    pthread_mutex_lock(&mutex);
    while (*link != escort)
        link = &(*link)->next;
    *link = escort->next;
    pthread_mutex_unlock(&mutex);
}

bool is_escorted(const struct hg_request *hold) {
    bool is_found = false;
    if (hold->held_by != HG_HELD_BY_TRACER)
        return false;
    pthread_mutex_lock(&mutex);
    for (const struct escort *escort = escorts; escort; escort = escort->next)
        is_found |= escort->pid == hold->pid;
    pthread_mutex_unlock(&mutex);
    return is_found;
}

bool recall_escort(u32 tid) {
    bool is_found = false;
    pthread_mutex_lock(&mutex);
    for (const struct escort *escort = escorts; escort; escort = escort->next)
        is_found |= escort->tid == tid && !tgkill(getpid(), escort->gate_tid, RECALL_SIGNAL);
    pthread_mutex_unlock(&mutex);
    return is_found;
}

bool begin_escort(struct escort *escort, const struct hg_request *ask) {
    *escort = (struct escort){
        .pid = ask->pid, .tid = ask->tid, .gate_tid = gettid(), .exec_id = ask->exec_id};
    if (!borrow_tracer(&escort->tracer, ask->tracer_tid))
        return false;
    list(escort);
    return true;
}

static bool is_exec_over(const struct escort *escort) {
    struct hg_process process;
    return !find_process(escort->pid, &process) || process.exec_id != escort->exec_id;
}

static bool is_leaving_call(const struct tracee *tracer) {
    struct __ptrace_syscall_info call;
    return ptrace(PTRACE_GET_SYSCALL_INFO, tracer->tid, sizeof(call), &call) > 0 &&
           call.op == PTRACE_SYSCALL_INFO_EXIT;
}

/* The tracer learns of the exec by a call that returns after it. False after a recall. */
static bool step_until_exec(struct escort *escort) {
    struct tracee *tracer = &escort->tracer.thread;
    for (;;) {
        ptrace(PTRACE_SYSCALL, tracer->tid, 0, tracer->signal);
        tracer->signal = 0;
        if (waitid(P_PID, tracer->tid, &(siginfo_t){0},
                   WSTOPPED | WEXITED | WNOWAIT | __WALL | __WNOTHREAD))
            return false;
        enum stop stop = await_stop(tracer, 0);
        if (stop == ENDED || stop == AT_GROUP_STOP)
            return false;
        if (stop == AT_CALL && is_leaving_call(tracer) && is_exec_over(escort))
            return true;
    }
}

bool follow_until_exec(struct escort *escort) {
    struct tracee *tracer = &escort->tracer.thread;
    /* Its filter might forbid the call by which the kernel goes on with an interrupted wait. */
    if (tracer->is_filtered)
        return false;
    store_registers(tracer);
    struct ticker ticker = start_ticking(LONGEST_ESCORT_NS);
    bool is_over = step_until_exec(escort);
    stop_ticking(ticker);
    if (is_over) {
        /* Calls can be injected only from a stop outside one. */
        interrupt(tracer);
        ptrace(PTRACE_CONT, tracer->tid, 0, 0);
    }
    escort->tracer.is_stopped =
        is_over && finish_catching(tracer, &escort->tracer.target, LONGEST_ESCORT_NS);
    return escort->tracer.is_stopped;
}

void end_escort(struct escort *escort) {
    unlist(escort);
    return_tracer(&escort->tracer);
}
