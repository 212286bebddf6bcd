#include "held_thread.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include "../../now.h"
#include "../base/backoff.h"
#include "../base/locks.h"
#include "../base/proc.h"
#include "../kernel/hold_table.h"
#include "../kernel/maps.h"

/* A gate thread that came late for an ask lets go only when the exec is over. */
#define EXEC_NS (30000 * NS_PER_MS)

/* Ours is in the thread's own queue; one from kill(1) is in the process's. */
static bool has_stop_to_take(u32 tid) {
    FILE *status = fdopen(open_proc(tid, "status", O_RDONLY), "r");
    char line[256];
    u64 pending = 0;
    /* The list of groups, which can be long, comes first. */
    while (status && fgets(line, sizeof(line), status) &&
           sscanf(line, "SigPnd: %llx", &pending) != 1)
        continue;
    if (status)
        fclose(status);
    return pending >> (SIGSTOP - 1) & 1;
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
    if (!has_stop_to_take(tracee->tid)) {
        tracee->stop_fired = stop == AT_GROUP_STOP;
        return;
    }
    /* A signal passed on while it is blocked goes back into the queue. */
    u64 mask = swap_signal_mask(tracee, ~0ull);
    do {
        ptrace(PTRACE_CONT, tracee->tid, 0, tracee->signal);
        tracee->signal = 0;
        stop = await_stop(tracee, 0);
    } while (stop != ENDED && has_stop_to_take(tracee->tid));
    swap_signal_mask(tracee, mask);
    tracee->signal = 0;
}

/*
 * SIGCONT also removes the stops that hold other threads, so those must be seized first. It undoes
 * theirs too, and a second one would reach threads that have run on, and are held anew.
 */
static void undo_stop(const struct hg_request *request) {
    struct backoff backoff = {0};
    struct process_lock lock;
    mark_seized(request);
    bool locked = lock_process(&lock, request->pid | ITS_SIGNALS);
    while (stop_stands(request) && awaits_seizure(request->pid) && pause_briefly(&backoff))
        continue;
    if (stop_stands(request)) {
        answer_for_other_stops(request);
        if (!kill(request->pid, SIGCONT))
            __sync_fetch_and_add(&shared->visible_stops, 1);
    }
    if (locked)
        unlock_process(&lock);
}

void seize_early(const struct hg_request *request) {
    if (request->held_by == HG_HELD_BY_STOP && try_seize(request->tid) == SEIZED)
        mark_seized(request);
}

enum seizure catch_held(struct tracee *tracee, const struct hg_request *request) {
    struct backoff backoff = backoff_for(EXEC_NS);
    enum seizure seizure;
    *tracee = (struct tracee){.tid = request->tid};
    while ((seizure = try_seize(tracee->tid)) == TRACED_BY_GATE && pause_briefly(&backoff))
        continue;
    if (seizure != SEIZED)
        return seizure;
    mark_seized(request);
    /* An interrupt costs a second stop, but a SIGCONT can have removed ours. */
    bool is_stopped = await_stop(tracee, WNOWAIT | WNOHANG) != NOT_YET;
    bool will_stop = request->held_by == HG_HELD_BY_STOP && stop_is_to_come(request);
    if (!is_stopped && !will_stop && !has_stop_to_take(request->tid))
        interrupt(tracee);
    enum stop stop = await_stop(tracee, WNOWAIT);
    /* A thread whose exec has changed its id obeys only once we have taken that news. */
    if (stop == AT_EXEC)
        stop = await_stop(tracee, 0);
    return stop != ENDED && read_registers(tracee) ? SEIZED : GONE;
}

bool swallow_stop(struct tracee *tracee, const struct hg_request *request) {
    enum stop stop = tracee->is_in_exec ? AT_EXEC : await_stop(tracee, 0);
    if (stop != ENDED && forbid_stop(request))
        swallow_our_stop(tracee, stop);
    if (tracee->stop_fired)
        undo_stop(request);
    return read_registers(tracee);
}

void continue_held(const struct hg_request *request) {
    if (forbid_stop(request))
        undo_stop(request);
    free_hold(request);
}
