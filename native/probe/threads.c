#include "threads.h"

#include "errors.h"

/* The older call for the wall clock, since most programs make that one. */
#define TIMED(waiter, timed, clocked, ...)                                                         \
    ((waiter)->form == ABSOLUTE ? timed(__VA_ARGS__, deadline(waiter))                             \
                                : clocked(__VA_ARGS__, (waiter)->clock, deadline(waiter)))

static int prepare_condition(struct waiter *waiter) {
    pthread_mutex_init(&waiter->mutex, NULL);
    return pthread_cond_init(&waiter->condition, NULL);
}

static int wait_condition(struct waiter *waiter) {
    pthread_mutex_lock(&waiter->mutex);
    return TIMED(waiter, pthread_cond_timedwait, pthread_cond_clockwait, &waiter->condition,
                 &waiter->mutex);
}

static void wake_condition(struct waiter *waiter) {
    pthread_cond_signal(&waiter->condition);
}

static int prepare_semaphore(struct waiter *waiter) {
    return errno_if(sem_init(&waiter->semaphore, 0, 0));
}

static int wait_semaphore(struct waiter *waiter) {
    return errno_if(TIMED(waiter, sem_timedwait, sem_clockwait, &waiter->semaphore));
}

static void post_semaphore(struct waiter *waiter) {
    sem_post(&waiter->semaphore);
}

static int hold_mutex_with(struct waiter *waiter, int protocol) {
    pthread_mutexattr_t attributes;

    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setprotocol(&attributes, protocol);
    return pthread_mutex_init(&waiter->mutex, &attributes) ?: pthread_mutex_lock(&waiter->mutex);
}

static int hold_mutex(struct waiter *waiter) {
    return hold_mutex_with(waiter, PTHREAD_PRIO_NONE);
}

static int hold_pi_mutex(struct waiter *waiter) {
    return hold_mutex_with(waiter, PTHREAD_PRIO_INHERIT);
}

static int wait_mutex(struct waiter *waiter) {
    return TIMED(waiter, pthread_mutex_timedlock, pthread_mutex_clocklock, &waiter->mutex);
}

static void release_mutex(struct waiter *waiter) {
    pthread_mutex_unlock(&waiter->mutex);
}

static int hold_rwlock(struct waiter *waiter) {
    return pthread_rwlock_init(&waiter->rwlock, NULL) ?: pthread_rwlock_wrlock(&waiter->rwlock);
}

static int wait_to_read(struct waiter *waiter) {
    return TIMED(waiter, pthread_rwlock_timedrdlock, pthread_rwlock_clockrdlock, &waiter->rwlock);
}

static int wait_to_write(struct waiter *waiter) {
    return TIMED(waiter, pthread_rwlock_timedwrlock, pthread_rwlock_clockwrlock, &waiter->rwlock);
}

static void release_rwlock(struct waiter *waiter) {
    pthread_rwlock_unlock(&waiter->rwlock);
}

static void *live_until_posted(void *semaphore) {
    while (sem_wait(semaphore))
        ;
    return NULL;
}

static int start_thread_to_join(struct waiter *waiter) {
    return prepare_semaphore(waiter)
               ?: pthread_create(&waiter->joined, NULL, live_until_posted, &waiter->semaphore);
}

static int wait_join(struct waiter *waiter) {
    return TIMED(waiter, pthread_timedjoin_np, pthread_clockjoin_np, waiter->joined, NULL);
}

#define FORMS (ABSOLUTE | MONOTONIC)

const struct wait_call thread_calls[] = {
    {"pthread_cond_timedwait", FORMS, prepare_condition, wait_condition, wake_condition},
    {"sem_timedwait", FORMS, prepare_semaphore, wait_semaphore, post_semaphore},
    {"pthread_mutex_timedlock", FORMS, hold_mutex, wait_mutex, release_mutex},
    {"pthread_mutex_timedlock_pi", FORMS, hold_pi_mutex, wait_mutex, release_mutex},
    {"pthread_rwlock_timedrdlock", FORMS, hold_rwlock, wait_to_read, release_rwlock},
    {"pthread_rwlock_timedwrlock", FORMS, hold_rwlock, wait_to_write, release_rwlock},
    {"pthread_timedjoin_np", FORMS, start_thread_to_join, wait_join, post_semaphore},
    {0},
};
