#include "stopped.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>

#include "../../arch/x86/gate/registers.h"
#include "../../now.h"
#include "../base/proc.h"
#include "../base/recalls.h"
#include "../base/threads.h"
#include "../kernel/hold_table.h"
#include "../kernel/maps.h"
#include "expiry.h"

#define MOST_ROUNDS 64
#define GLANCE_NS (20 * NS_PER_MS)
#define STUCK_NS (500 * NS_PER_MS)
#define TIMEOUT_NS (3000 * NS_PER_MS)

static int by_tid(const void *one, const void *other) {
    return ((const struct tracee *)one)->tid - ((const struct tracee *)other)->tid;
}

static bool grow_list(struct stopped *stopped) {
    if (stopped->count < stopped->room)
        return true;
    struct tracee *threads =
        reallocarray(stopped->threads, 2 * stopped->room + 4, sizeof(*threads));
    if (threads)
        stopped->threads = threads, stopped->room = 2 * stopped->room + 4;
    return threads;
}

static __thread struct stopped *being_stopped;

static void reap_ended(void) {
    const int options = WEXITED | WNOHANG | __WALL | __WNOTHREAD;
    for (size_t index = 0; thread_of(being_stopped, index); index++) {
        siginfo_t event = {0};
        u32 tid = thread_of(being_stopped, index)->tid;
        if (!waitid(P_PID, tid, &event, options | WNOWAIT) && event.si_pid &&
            event.si_code != CLD_TRAPPED)
            waitid(P_PID, tid, &event, options);
    }
}

/* A seizure waits for an exec in the process, which waits for us to reap the threads it ends. */
static enum seizure seize_beside(struct stopped *stopped, u32 tid) {
    if (!thread_of(stopped, 0))
        return seize(tid);
    struct ticker ticker = start_ticking(GLANCE_NS);
    being_stopped = stopped;
    when_recalled = reap_ended;
    enum seizure seizure = seize(tid);
    when_recalled = NULL;
    stop_ticking(ticker);
    return seizure;
}

/* Interrupts each thread that is not in the list yet, and adds it. */
static enum seizure seize_new(struct stopped *stopped, u32 pid) {
    DIR *folder = fdopendir(open_proc(pid, "task", O_RDONLY | O_DIRECTORY));
    enum seizure outcome = folder ? SEIZED : GONE;
    size_t known = stopped->count;
    for (struct dirent *entry; outcome == SEIZED && (entry = readdir(folder));) {
        struct tracee thread = {.tid = atoi(entry->d_name)};
        if (!thread.tid || (stopped->held && thread.tid == stopped->held->tid) ||
            (known && bsearch(&thread, stopped->threads, known, sizeof(thread), by_tid)))
            continue;
        /* One held after a call of its own stays so until its gate thread has had our lock. */
        if (is_held(thread.tid))
            continue;
        outcome = !grow_list(stopped) ? TRACED_BY_GATE : seize_beside(stopped, thread.tid);
        if (outcome == SEIZED) {
            if (stopped->gets_first_track)
                look_at_sleep(&thread);
            interrupt(&thread);
            stopped->threads[stopped->count++] = thread;
        } else if (outcome == GONE) {
            outcome = SEIZED;
        }
    }
    if (folder)
        closedir(folder);
    return outcome;
}

/* It will stop before its next instruction, which follows a call. */
static bool is_stuck_in_call(u32 tid) {
    char text[16];
    return read_proc(tid, "syscall", text, sizeof(text)) <= 0 || (text[0] >= '0' && text[0] <= '9');
}

/*
 * One that has not stopped is left with no instruction address. Most are parents of a vfork, whose
 * children run in this memory, so they are given time.
 */
static bool await_thread(struct tracee *thread, const struct target *target, s64 began_ns) {
    bool had_to_end = must_end;
    for (s64 waited_ns = 0; waited_ns < TIMEOUT_NS;
         waited_ns = now_ns(CLOCK_MONOTONIC) - began_ns) {
        must_end = false;
        bool is_caught = finish_catching(thread, target, GLANCE_NS) || !must_end;
        must_end |= had_to_end;
        if (is_caught || (waited_ns > STUCK_NS && is_stuck_in_call(thread->tid)))
            return true;
    }
    return false;
}

static bool gets_first_track(const struct target *target) {
    const struct hg_process *process = &target->process;
    struct hg_clock clock;
    return !process->track &&
           hg_wanted_timeline(process, find_clock(process->judgement.clock_id, &clock));
}

enum seizure stop_process(struct stopped *stopped, const struct target *target,
                          struct tracee *held) {
    s64 began_ns = now_ns(CLOCK_MONOTONIC);
    enum seizure outcome = SEIZED;
    *stopped = (struct stopped){.held = held, .gets_first_track = gets_first_track(target)};
    for (int round = 0; round < MOST_ROUNDS; round++) {
        size_t known = stopped->count;
        outcome = seize_new(stopped, target->process.pid);
        for (size_t index = known; index < stopped->count; index++)
            if (!await_thread(&stopped->threads[index], target, began_ns))
                outcome = TRACED_BY_GATE;
        if (outcome != SEIZED || known == stopped->count)
            break;
        qsort(stopped->threads, stopped->count, sizeof(*stopped->threads), by_tid);
        outcome = TRACED_BY_GATE;
    }
    size_t kept = 0;
    for (size_t index = 0; index < stopped->count; index++)
        if (instruction_address(&stopped->threads[index].regs))
            stopped->threads[kept++] = stopped->threads[index];
    stopped->count = kept;
    for (size_t index = 0; stopped->gets_first_track && index < kept; index++)
        find_expiry(&stopped->threads[index], target);
    return outcome == SEIZED && !thread_of(stopped, 0) ? TRACED_BY_GATE : outcome;
}

void release_process(struct stopped *stopped) {
    for (size_t index = 0; index < stopped->count; index++)
        let_go(&stopped->threads[index]);
    free(stopped->threads);
    *stopped = (struct stopped){0};
}
