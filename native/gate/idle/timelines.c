#include "timelines.h"

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include "../../now.h"
#include "../base/threads.h"
#include "../kernel/hooks.h"
#include "watcher.h"

/* Processes mostly come soon after an update, so the scout's pauses grow from then. */
#define FIRST_PAUSE_NS (2 * NS_PER_MS)
#define LONGEST_PAUSE_NS (200 * NS_PER_MS)
#define RESTART_PAUSE_US 1000

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t updated = PTHREAD_COND_INITIALIZER;
static LIST_OF(u32) watched;
static bool is_any_idle, has_scout, must_start_afresh;

static u32 *find_watched(u32 timeline) {
    FOR_EACH (entry, watched)
        if (*entry == timeline)
            return entry;
    return NULL;
}

/* Under the mutex, so that whoever comes next is either taken in or given a new watcher. */
static bool retire(const struct crew *crew) {
    pthread_mutex_lock(&mutex);
    bool is_done =
        !is_idle_timeline(crew->timeline) || (!crew->members.count && !has_arrivals(&crew->place));
    if (is_done) {
        u32 *entry = find_watched(crew->timeline);
        *entry = watched.items[--watched.count];
    }
    pthread_mutex_unlock(&mutex);
    return is_done;
}

/* A thread that has met a tracee which will not stop must end, so the work is done in another. */
static void *watch(void *timeline) {
    struct crew crew = {.timeline = (long)timeline};
    for (run_in_own_thread(watch_crew, &crew); !retire(&crew); run_in_own_thread(watch_crew, &crew))
        usleep(RESTART_PAUSE_US);
    free_crew(&crew);
    return NULL;
}

static void give_watcher(void *unused, u32 pid, u32 timeline) {
    (void)unused, (void)pid;
    pthread_mutex_lock(&mutex);
    if (!find_watched(timeline) && is_idle_timeline(timeline)) {
        if (start_thread(watch, (void *)(long)timeline))
            APPEND(watched, timeline);
        else
            must_start_afresh = true;
    }
    pthread_mutex_unlock(&mutex);
}

/* False once there is nothing left to watch for. */
static bool await_turn(struct arrivals_place *place, s64 *pause_ns) {
    struct timespec limit = timespec_of(now_ns(CLOCK_MONOTONIC) + *pause_ns);
    pthread_mutex_lock(&mutex);
    pthread_cond_clockwait(&updated, &mutex, CLOCK_MONOTONIC, &limit);
    if (must_start_afresh)
        *pause_ns = FIRST_PAUSE_NS;
    else if (*pause_ns < LONGEST_PAUSE_NS)
        *pause_ns += *pause_ns / 4;
    place->is_found &= !must_start_afresh;
    must_start_afresh = false;
    bool goes_on = has_scout = is_any_idle;
    pthread_mutex_unlock(&mutex);
    return goes_on;
}

/* Watchers inherit its priority. They work for users, and take no more of a CPU than those do. */
static void *scout(void *unused) {
    struct arrivals_place place = {0};
    s64 pause_ns = FIRST_PAUSE_NS;
    setpriority(PRIO_PROCESS, gettid(), 0);
    do
        take_arrivals(&place, give_watcher, NULL);
    while (await_turn(&place, &pause_ns));
    return unused;
}

void expect_idle_timelines(void) {
    if (any_timeline_is_idle() && !watch_peers(true))
        say("cannot watch sockets, so `warp idle` may leap over waits for outside peers");
}

void watch_idle_timelines(void) {
    bool is_any = any_timeline_is_idle();
    watch_peers(is_any);
    pthread_mutex_lock(&mutex);
    is_any_idle = must_start_afresh = is_any;
    if (is_any && !has_scout && !(has_scout = start_thread(scout, NULL)))
        die("start a thread");
    pthread_cond_signal(&updated);
    pthread_mutex_unlock(&mutex);
}
