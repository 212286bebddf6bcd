#include "threads.h"

#include <errno.h>
#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include "../../now.h"

#define STACK_BYTES (256 << 10)
#define HIGHEST_NICE -20
#define LONGEST_RUN_US (2 * 1000 * 1000)
/* Far below that limit, since the kernel counts by the ticks that it happens to catch. */
#define RUN_PER_NAP_NS (100 * NS_PER_MS)
#define NAP_US 1000

__thread bool must_end, is_ordinary;
static __thread s64 burst_began_ns, run_since_nap_ns;

bool start_joinable_thread(pthread_t *thread, void *(*run)(void *), void *argument) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    errno = pthread_create(thread, &attributes, run, argument);
    pthread_attr_destroy(&attributes);
    return !errno;
}

bool start_thread(void *(*run)(void *), void *argument) {
    pthread_t thread;
    return start_joinable_thread(&thread, run, argument) && !pthread_detach(thread);
}

void run_in_own_thread(void *(*run)(void *), void *argument) {
    pthread_t thread;
    if (start_joinable_thread(&thread, run, argument))
        pthread_join(thread, NULL);
}

void become_urgent(void) {
    setpriority(PRIO_PROCESS, gettid(), HIGHEST_NICE);
}

bool become_real_time(void) {
    struct sched_param highest = {sched_get_priority_max(SCHED_FIFO)};
    setrlimit(RLIMIT_RTTIME, &(struct rlimit){LONGEST_RUN_US, LONGEST_RUN_US});
    is_ordinary = false;
    return !sched_setscheduler(0, SCHED_FIFO, &highest);
}

void become_ordinary(void) {
    is_ordinary = true;
    sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){0});
}

/* Only a sleep in real time resets the kernel's count, so bursts would add up to its limit. */
void begin_burst(void) {
    become_real_time();
    if (run_since_nap_ns > RUN_PER_NAP_NS) {
        usleep(NAP_US);
        run_since_nap_ns = 0;
    }
    burst_began_ns = now_ns(CLOCK_MONOTONIC);
}

void end_burst(void) {
    run_since_nap_ns += now_ns(CLOCK_MONOTONIC) - burst_began_ns;
    become_ordinary();
}
