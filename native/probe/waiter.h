/* One thread that makes one wait, and the kinds of wait that it can make. */
#pragma once

#include <mqueue.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

enum form { ABSOLUTE = 1, MONOTONIC = 2, RELATIVE = 4 };

/* Results of a wait, beside 0 for "woken" and the errno values. */
enum { HUNG = -1, REGISTER_CHANGED = -2, STILL_ARMED = -3 };

struct waiter {
    const struct wait_call *call;
    enum form form;
    clockid_t clock;
    int64_t duration_ns;
    /* What the call is given; it_value is the deadline. It has a page to itself. */
    struct itimerspec *setting;
    struct itimerspec original;

    pthread_mutex_t mutex;
    pthread_cond_t condition;
    pthread_rwlock_t rwlock;
    sem_t semaphore;
    pthread_t joined;
    uint32_t futex, second_futex;
    mqd_t queue;

    pthread_t thread;
    pid_t thread_id;
    sem_t go;
    int64_t start_ns, elapsed_ns;
    bool setting_changed;
    _Atomic int result, signals;
    /* EINTR with no handler run, which a stop of the process causes. The wait goes on. */
    _Atomic int stray_interrupts;
};

/* A table of these ends with an entry that has no name. */
struct wait_call {
    const char *name;
    unsigned forms;
    /* Runs in the main thread, which holds every lock. Returns 0 or an errno value. */
    int (*prepare)(struct waiter *);
    /* Returns ETIMEDOUT when the deadline came, 0 when woken before it, or another result. */
    int (*wait)(struct waiter *);
    /* Runs in the main thread. Null for a call that only its deadline ends. */
    void (*wake)(struct waiter *);
    bool on_tai;
    /* Expires halfway, and again one interval later. */
    bool periodic;
};

static inline const struct timespec *deadline(const struct waiter *waiter) {
    return &waiter->setting->it_value;
}
