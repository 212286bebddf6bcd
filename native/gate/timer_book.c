/* What each timer was set to in private time, which the kernel cannot tell us. */
#include <pthread.h>

#include "timers.h"

#define SHELVES 1024
#define MOST_ON_A_SHELF 4096

/* A process's timers are all on one shelf. */
static struct shelf {
    struct timer *timers;
    size_t count, capacity;
} shelves[SHELVES];

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static bool has_fired(const struct timer *timer) {
    return !timer->interval_ns && timer->real_ns <= real_now(timer->call.clock);
}

static bool belongs_to(const struct timer *timer, const struct hg_process *process) {
    return timer->pid == process->pid && timer->start_ns == process->start_ns &&
           timer->exec_id == process->exec_id;
}

static void sweep(struct shelf *shelf) {
    struct hg_process owner;
    for (size_t index = shelf->count; index--;) {
        struct timer *timer = &shelf->timers[index];
        if (has_fired(timer) || !find_process(timer->pid, &owner) || !belongs_to(timer, &owner))
            *timer = shelf->timers[--shelf->count];
    }
}

static bool make_room(struct shelf *shelf) {
    if (shelf->count == shelf->capacity)
        sweep(shelf);
    if (shelf->count < shelf->capacity)
        return true;
    size_t capacity = shelf->capacity ? 2 * shelf->capacity : 4;
    struct timer *timers =
        capacity > MOST_ON_A_SHELF ? NULL : reallocarray(shelf->timers, capacity, sizeof(*timers));
    if (timers)
        shelf->timers = timers, shelf->capacity = capacity;
    return timers;
}

void erase_timer(u32 pid, const struct hg_call *call) {
    struct shelf *shelf = &shelves[pid % SHELVES];
    pthread_mutex_lock(&mutex);
    for (size_t index = shelf->count; index--;) {
        struct timer *timer = &shelf->timers[index];
        if (timer->pid == pid && timer->call.kind == call->kind &&
            (u32)timer->call.args[0] == (u32)call->args[0])
            *timer = shelf->timers[--shelf->count];
    }
    pthread_mutex_unlock(&mutex);
}

/* A timer that finds no room still fires on time, but does not follow a change of clock. */
void record_timer(const struct timer *timer) {
    struct shelf *shelf = &shelves[timer->pid % SHELVES];
    erase_timer(timer->pid, &timer->call);
    pthread_mutex_lock(&mutex);
    if (make_room(shelf))
        shelf->timers[shelf->count++] = *timer;
    pthread_mutex_unlock(&mutex);
}

/* A repeating timer moves on to its next expiry. */
static void skip_past_expiries(struct timer *timer) {
    s64 late_ns = real_now(timer->call.clock) - timer->real_ns;
    if (late_ns < 0 || !timer->real_interval_ns)
        return;
    s64 periods = late_ns / timer->real_interval_ns + 1;
    timer->real_ns += periods * timer->real_interval_ns;
    timer->deadline_ns += periods * timer->interval_ns;
}

struct timer *recorded_timers(const struct hg_process *process, enum hg_call_kind kind,
                              size_t *count) {
    const struct shelf *shelf = &shelves[process->pid % SHELVES];
    pthread_mutex_lock(&mutex);
    struct timer *copy = shelf->count ? calloc(shelf->count, sizeof(*copy)) : NULL;
    *count = 0;
    for (size_t index = 0; copy && index < shelf->count; index++) {
        const struct timer *timer = &shelf->timers[index];
        if (timer->call.kind != kind || !belongs_to(timer, process) || has_fired(timer))
            continue;
        copy[*count] = *timer;
        skip_past_expiries(&copy[(*count)++]);
    }
    pthread_mutex_unlock(&mutex);
    return copy;
}

bool has_timers(const struct hg_process *process, enum hg_call_kind kind) {
    size_t count;
    free(recorded_timers(process, kind, &count));
    return count;
}
