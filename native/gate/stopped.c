#include <dirent.h>

#include "stopped.h"

#define MOST_ROUNDS 64
#define GLANCE_NS (20 * NS_PER_MS)
#define PATIENCE_NS (3000 * NS_PER_MS)

static int by_tid(const void *one, const void *other) {
    return ((const struct tracee *)one)->tid - ((const struct tracee *)other)->tid;
}

static bool make_room(struct stopped *stopped) {
    if (stopped->count < stopped->room)
        return true;
    struct tracee *threads =
        reallocarray(stopped->threads, 2 * stopped->room + 4, sizeof(*threads));
    if (threads)
        stopped->threads = threads, stopped->room = 2 * stopped->room + 4;
    return threads;
}

/* Interrupts each thread that is not in the list yet, and adds it. */
static enum seizure seize_new(struct stopped *stopped, u32 pid) {
    DIR *folder = fdopendir(open_proc(pid, "task", O_RDONLY | O_DIRECTORY));
    enum seizure outcome = folder ? SEIZED : GONE;
    size_t known = stopped->count;
    for (struct dirent *entry; outcome == SEIZED && (entry = readdir(folder));) {
        struct tracee thread = {.pid = pid, .tid = atoi(entry->d_name)};
        if (!thread.tid || (stopped->held && thread.tid == stopped->held->tid) ||
            (known && bsearch(&thread, stopped->threads, known, sizeof(thread), by_tid)))
            continue;
        /* One that is held after a call of its own stays so until its gate thread has had our lock.
         */
        if (is_held(thread.tid))
            continue;
        outcome = !make_room(stopped) ? TRACED_BY_GATE : seize(thread.tid);
        if (outcome == SEIZED) {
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

/* As the parent of a vfork is. It will stop before its next instruction, which follows a call. */
static bool is_stuck_in_call(u32 tid) {
    char text[16];
    return read_proc(tid, "syscall", text, sizeof(text)) <= 0 || (text[0] >= '0' && text[0] <= '9');
}

/* A thread that has not stopped is left with no instruction address. */
static bool await_thread(struct tracee *thread, const struct target *target, s64 until_ns) {
    bool had_to_end = must_end;
    do {
        must_end = had_to_end;
        if (finish_catching(thread, target, GLANCE_NS) || !must_end)
            return true;
        if (is_stuck_in_call(thread->tid) && find_tracer(thread->tid, false) != SEIZE_REFUSED)
            return finish_catching(thread, target, 0) || true;
    } while (now_ns(CLOCK_MONOTONIC) < until_ns);
    return false;
}

enum seizure stop_process(struct stopped *stopped, const struct target *target,
                          struct tracee *held) {
    s64 until_ns = now_ns(CLOCK_MONOTONIC) + PATIENCE_NS;
    enum seizure outcome = SEIZED;
    *stopped = (struct stopped){.held = held};
    for (int round = 0; round < MOST_ROUNDS; round++) {
        size_t known = stopped->count;
        outcome = seize_new(stopped, target->process.pid);
        for (size_t index = known; index < stopped->count; index++)
            if (!await_thread(&stopped->threads[index], target, until_ns))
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
    return outcome == SEIZED && !thread_of(stopped, 0) ? TRACED_BY_GATE : outcome;
}

void release_process(struct stopped *stopped) {
    for (size_t index = 0; index < stopped->count; index++)
        let_go(&stopped->threads[index]);
    free(stopped->threads);
    *stopped = (struct stopped){0};
}
