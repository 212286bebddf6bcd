#include "update_all.h"

#include <errno.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "../../../bpf/hourglass.h"
#include "../../now.h"
#include "../base/log.h"
#include "../base/quota.h"
#include "../base/threads.h"
#include "../files/board.h"
#include "../files/tracks.h"
#include "../kernel/maps.h"
#include "leap.h"
#include "retime.h"
#include "timers.h"
#include "update.h"

#define STALL_NS (200 * NS_PER_MS)
#define MOST_STALLS 25
#define WORKERS 2

/* Freed by whoever leaves it last, since a stalled worker may outlive the pass. */
struct pass {
    struct hg_thread *threads;
    size_t count;
    void (*visit)(const struct hg_thread *thread);
    atomic_size_t next, done, users;
    sem_t finished;
};

static void leave(struct pass *pass) {
    if (--pass->users)
        return;
    free(pass->threads);
    free(pass);
}

static void visit_in_quota(const struct pass *pass, const struct hg_thread *thread) {
    if (!enter_quota(thread->uid))
        return report_fault(thread->pid, HG_GATE_LATE);
    pass->visit(thread);
    leave_quota(thread->uid);
}

static void add_worker(struct pass *pass);

static void *work(void *context) {
    struct pass *pass = context;
    for (size_t index; !must_end && (index = pass->next++) < pass->count;) {
        visit_in_quota(pass, &pass->threads[index]);
        if (++pass->done == pass->count)
            sem_post(&pass->finished);
    }
    if (must_end) {
        must_end = false;
        add_worker(pass);
    }
    leave(pass);
    return NULL;
}

static void add_worker(struct pass *pass) {
    pass->users++;
    if (!start_thread(work, pass))
        work(pass);
}

static bool finishes_soon(struct pass *pass) {
    struct timespec limit = timespec_of(now_ns(CLOCK_MONOTONIC) + STALL_NS);
    return !TEMP_FAILURE_RETRY(sem_clockwait(&pass->finished, CLOCK_MONOTONIC, &limit));
}

/* A process that stalls its worker is left behind, so that it cannot hold up the others. */
static void visit_all(enum hg_program iterator, void (*visit)(const struct hg_thread *thread)) {
    struct pass *pass = calloc(1, sizeof(*pass));
    if (!pass)
        die("allocate memory");
    pass->threads = iterate(iterator, (struct walk){0}, &pass->count);
    pass->count /= sizeof(*pass->threads);
    pass->visit = visit;
    pass->users = 1;
    sem_init(&pass->finished, 0, 0);
    for (size_t worker = 0; worker < WORKERS && worker < pass->count; worker++)
        add_worker(pass);
    for (size_t seen = 0, stalls = 0; pass->count && stalls < MOST_STALLS && !finishes_soon(pass);
         seen = pass->done) {
        stalls = pass->done > seen || pass->next < pass->count ? 0 : stalls + 1;
        if (pass->done == seen && pass->next < pass->count)
            add_worker(pass);
    }
    leave(pass);
}

static void update_one(const struct hg_thread *thread) {
    struct job job = {.pid = thread->pid, .tid = thread->tid, .timer_kinds = thread->flags};
    update_process(&job);
    /* Left with the kernel until the track has slowed, a wait could end early by it. */
    if (job.has_first_track)
        retime_waits_of(job.pid);
}

void update_all(void) {
    u64 started_ns = shared->update_began_ns = now_ns(CLOCK_MONOTONIC);
    bool has_barred = bar_leaps();
    hold_new_tracks();
    publish_pages();
    visit_all(HG_PROGRAM_find_outdated, update_one);
    settle_tracks();
    visit_all(HG_PROGRAM_find_retimed, retime_thread);
    if (await_new_paces(started_ns))
        visit_all(HG_PROGRAM_find_retimed, follow_new_pace);
    free_unused_pages();
    forget_former_tracks();
    shared->retime_since_ns = started_ns;
    if (has_barred)
        allow_leaps();
}
