/* Threads, their priority, and one lock for each process that is being changed. */
#include <pthread.h>
#include <sys/resource.h>

#include "gate.h"

#define STACK_BYTES (256 << 10)
#define HIGHEST_NICE -20
#define LOCK_PATIENCE_SEC 1
#define PATIENCE_NS (1000 * NS_PER_MS)
#define FIRST_PAUSE_US 20
#define LONGEST_PAUSE_US 2000
#define LONGEST_RUN_US (2 * 1000 * 1000)

__thread bool must_end, is_ordinary;

static bool create(pthread_t *thread, void *(*run)(void *), void *argument) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    errno = pthread_create(thread, &attributes, run, argument);
    pthread_attr_destroy(&attributes);
    return !errno;
}

bool start_thread(void *(*run)(void *), void *argument) {
    pthread_t thread;
    return create(&thread, run, argument) && !pthread_detach(thread);
}

void run_in_own_thread(void *(*run)(void *), void *argument) {
    pthread_t thread;
    if (create(&thread, run, argument))
        pthread_join(thread, NULL);
}

void become_urgent(void) {
    setpriority(PRIO_PROCESS, gettid(), HIGHEST_NICE);
}

/* Threads started later inherit it. Should one never sleep, the kernel kills the gate. */
bool become_real_time(void) {
    struct sched_param highest = {sched_get_priority_max(SCHED_FIFO)};
    setrlimit(RLIMIT_RTTIME, &(struct rlimit){LONGEST_RUN_US, LONGEST_RUN_US});
    is_ordinary = false;
    return !sched_setscheduler(0, SCHED_FIFO, &highest);
}

/* For long work, which must not shut everything else out of a CPU. */
void become_ordinary(void) {
    is_ordinary = true;
    sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){0});
}

struct patience patience_for(s64 ns) {
    return (struct patience){now_ns(CLOCK_MONOTONIC) + ns, FIRST_PAUSE_US};
}

bool pause_briefly(struct patience *patience) {
    if (!patience->until_ns)
        *patience = patience_for(PATIENCE_NS);
    usleep(patience->pause_us);
    if (patience->pause_us < LONGEST_PAUSE_US)
        patience->pause_us += patience->pause_us / 2;
    return now_ns(CLOCK_MONOTONIC) < patience->until_ns;
}

static pthread_mutex_t locks_mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t lock_freed = PTHREAD_COND_INITIALIZER;
static struct process_lock *locks;

static struct process_lock **link_to(u32 pid) {
    struct process_lock **link = &locks;
    while (*link && (*link)->pid != pid)
        link = &(*link)->next;
    return link;
}

/* Gives up in time: a process can make a read of its memory block for ever. */
bool lock_process(struct process_lock *lock, u32 pid) {
    struct timespec limit;
    clock_gettime(CLOCK_MONOTONIC, &limit);
    limit.tv_sec += LOCK_PATIENCE_SEC;
    pthread_mutex_lock(&locks_mutex);
    while (*link_to(pid) &&
           !pthread_cond_clockwait(&lock_freed, &locks_mutex, CLOCK_MONOTONIC, &limit))
        continue;
    struct process_lock **link = link_to(pid);
    bool is_free = !*link;
    if (is_free) {
        *lock = (struct process_lock){pid, NULL};
        *link = lock;
    }
    pthread_mutex_unlock(&locks_mutex);
    return is_free;
}

void unlock_process(struct process_lock *lock) {
    pthread_mutex_lock(&locks_mutex);
    *link_to(lock->pid) = lock->next;
    pthread_mutex_unlock(&locks_mutex);
    pthread_cond_broadcast(&lock_freed);
}
