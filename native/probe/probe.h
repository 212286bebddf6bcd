/* hourglass-probe makes each time call for real and reports what happened, a JSON object a line.
 * `hourglass doctor`, the tests and the benchmarks judge the reports. */
#pragma once

#include <errno.h>
#include <mqueue.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <time.h>

#define NS_PER_MS INT64_C(1000000)
#define NS_PER_SECOND INT64_C(1000000000)

/* A 32-bit program with a 64-bit time_t has system calls of its own. */
#if defined(SYS_futex_time64) && _TIME_BITS == 64
#define RAW_FUTEX SYS_futex_time64
#define RAW_CLOCK_GETTIME SYS_clock_gettime64
#else
#define RAW_FUTEX SYS_futex
#define RAW_CLOCK_GETTIME SYS_clock_gettime
#endif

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

/* Each ends with an entry that has no name. */
extern const struct wait_call thread_calls[], futex_calls[], timer_calls[], queue_calls[];

static inline const struct timespec *deadline(const struct waiter *waiter) {
    return &waiter->setting->it_value;
}

static inline int errno_if(bool failed) {
    return failed ? errno : 0;
}

int run_waits(int argc, char **argv);
int run_reads(int argc, char **argv);
int run_starts(int argc, char **argv);

const char *errno_name(int error);
_Noreturn void refuse(const char *cause, const char *word);
long whole_number(const char *word);
/* True when `name` is among `names`, or there are none. */
bool is_chosen(const char *name, int count, char **names);
