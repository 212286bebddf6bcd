/* Brings running processes up to date after the daemon has changed clocks or assignments. */
#include <semaphore.h>
#include <stdatomic.h>

#include "gate.h"
#include "waits.h"

#define STALL_NS (1500 * NS_PER_MS)
#define WORKERS 2

/* Freed by whoever leaves it last, since a stalled worker may outlive the pass. */
struct pass {
    char *items;
    size_t item_bytes, count;
    void (*visit)(const void *item);
    atomic_size_t next, done, users;
    sem_t finished;
};

static void leave(struct pass *pass) {
    if (--pass->users)
        return;
    free(pass->items);
    free(pass);
}

static void *work(void *context) {
    struct pass *pass = context;
    for (size_t index; (index = pass->next++) < pass->count;) {
        pass->visit(pass->items + index * pass->item_bytes);
        if (++pass->done == pass->count)
            sem_post(&pass->finished);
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
    s64 limit_ns = now_ns(CLOCK_MONOTONIC) + STALL_NS;
    struct timespec limit = {limit_ns / HG_BILLION, limit_ns % HG_BILLION};
    return !sem_clockwait(&pass->finished, CLOCK_MONOTONIC, &limit);
}

/* A process that stalls its worker is left behind, so that it cannot hold up the others. */
static void visit_all(const char *iterator, size_t item_bytes, void (*visit)(const void *item)) {
    struct pass *pass = calloc(1, sizeof(*pass));
    if (!pass)
        die("allocate memory");
    pass->items = iterate(iterator, &pass->count);
    pass->count /= item_bytes;
    pass->item_bytes = item_bytes;
    pass->visit = visit;
    pass->users = 1;
    sem_init(&pass->finished, 0, 0);
    for (size_t worker = 0; worker < WORKERS && worker < pass->count; worker++)
        add_worker(pass);
    for (size_t seen = 0; pass->count && !finishes_soon(pass); seen = pass->done) {
        if (pass->done > seen)
            continue;
        if (pass->next >= pass->count)
            break;
        add_worker(pass);
    }
    leave(pass);
}

static void settle_one(const void *item) {
    update_shim(*(const struct hg_unsettled *)item, NULL);
}

void settle_shims(void) {
    visit_all("find_unsettled", sizeof(struct hg_unsettled), settle_one);
}

static void rewind_one(const void *item) {
    rewind_wait(item);
}

void retime_waits(void) {
    u64 started_ns = now_ns(CLOCK_MONOTONIC);
    visit_all("find_waiters", sizeof(struct hg_request), rewind_one);
    shared->retime_since_ns = started_ns;
}
