#include "locks.h"

#include <pthread.h>
#include <time.h>

#define LOCK_TIMEOUT_SEC 1

static pthread_mutex_t locks_mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t lock_freed = PTHREAD_COND_INITIALIZER;
static struct process_lock *locks;

static struct process_lock **link_to(u32 pid) {
    struct process_lock **link = &locks;
    while (*link && (*link)->pid != pid)
        link = &(*link)->next;
    return link;
}

bool lock_process(struct process_lock *lock, u32 pid) {
    struct timespec limit;
    clock_gettime(CLOCK_MONOTONIC, &limit);
    limit.tv_sec += LOCK_TIMEOUT_SEC;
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
