#include "timers.h"

#include <signal.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "../now.h"
#include "errors.h"

static const struct itimerspec disarmed;

static int absolute_flag(const struct waiter *waiter) {
    _Static_assert(TIMER_ABSTIME == TFD_TIMER_ABSTIME, "one flag serves all three calls");
    return waiter->form == RELATIVE ? 0 : TIMER_ABSTIME;
}

static int expiries_wanted(const struct waiter *waiter) {
    return waiter->call->periodic ? 2 : 1;
}

static int wait_sleep(struct waiter *waiter) {
    return clock_nanosleep(waiter->clock, absolute_flag(waiter), deadline(waiter), NULL)
               ?: ETIMEDOUT;
}

static int set_timerfd(struct waiter *waiter, int fd, const struct itimerspec *setting) {
    return errno_if(fd < 0 || timerfd_settime(fd, absolute_flag(waiter), setting, NULL));
}

static int wait_timerfd(struct waiter *waiter) {
    int fd = timerfd_create(waiter->clock, 0);
    int error = set_timerfd(waiter, fd, waiter->setting);
    uint64_t expiries = 0;

    for (int seen = 0; !error && seen < expiries_wanted(waiter); seen += expiries)
        error = errno_if(read(fd, &expiries, sizeof(expiries)) < 0);
    return error ?: ETIMEDOUT;
}

static sigset_t timer_signal(void) {
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGRTMIN);
    return signals;
}

static int start_timer(struct waiter *waiter, timer_t *timer, const struct itimerspec *setting) {
    sigset_t signals = timer_signal();
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGRTMIN};

    event._sigev_un._tid = gettid();
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    return errno_if(timer_create(waiter->clock, &event, timer) ||
                    timer_settime(*timer, absolute_flag(waiter), setting, NULL));
}

static int take_signal(struct waiter *waiter, siginfo_t *info) {
    sigset_t signals = timer_signal();

    while (sigwaitinfo(&signals, info) < 0) {
        if (errno != EINTR || waiter->signals)
            return errno;
        waiter->stray_interrupts++;
    }
    return 0;
}

static int wait_timer(struct waiter *waiter) {
    siginfo_t info = {0};
    timer_t timer;
    int error = start_timer(waiter, &timer, waiter->setting);

    for (int seen = 0; !error && seen < expiries_wanted(waiter); seen += 1 + info.si_overrun)
        error = take_signal(waiter, &info);
    return error ?: ETIMEDOUT;
}

/* So that a timer cannot expire before it is disarmed, however slow the machine. */
static struct itimerspec an_hour_later(const struct waiter *waiter) {
    struct itimerspec later = *waiter->setting;

    later.it_value.tv_sec += 3600;
    return later;
}

/* A disarmed timer reports no time left, and stays silent for the length of the wait. */
static int outlast(const struct waiter *waiter, const struct itimerspec *left) {
    struct timespec duration = timespec_of(waiter->duration_ns);

    if (left->it_value.tv_sec || left->it_value.tv_nsec)
        return STILL_ARMED;
    return errno_if(nanosleep(&duration, NULL));
}

static int disarm_timerfd(struct waiter *waiter) {
    int fd = timerfd_create(waiter->clock, TFD_NONBLOCK);
    struct itimerspec later = an_hour_later(waiter), left;
    uint64_t expiries;

    return set_timerfd(waiter, fd, &later) ?: set_timerfd(waiter, fd, &disarmed) ?:
	       errno_if(timerfd_gettime(fd, &left)) ?: outlast(waiter, &left) ?:
	       read(fd, &expiries, sizeof(expiries)) < 0 ? ETIMEDOUT : STILL_ARMED;
}

static int disarm_timer(struct waiter *waiter) {
    struct itimerspec later = an_hour_later(waiter), left;
    sigset_t pending;
    timer_t timer;

    return start_timer(waiter, &timer, &later) ?:
	       errno_if(timer_settime(timer, absolute_flag(waiter), &disarmed, NULL)) ?:
	       errno_if(timer_gettime(timer, &left)) ?: outlast(waiter, &left) ?:
	       errno_if(sigpending(&pending)) ?:
	       sigismember(&pending, SIGRTMIN) ? STILL_ARMED : ETIMEDOUT;
}

#define FORMS (ABSOLUTE | MONOTONIC | RELATIVE)

const struct wait_call timer_calls[] = {
    {"clock_nanosleep", FORMS, .wait = wait_sleep},
    {"clock_nanosleep_tai", ABSOLUTE | RELATIVE, .wait = wait_sleep, .on_tai = true},
    {"timerfd_settime", FORMS, .wait = wait_timerfd},
    {"timerfd_settime_periodic", FORMS, .wait = wait_timerfd, .periodic = true},
    {"timerfd_settime_disarm", FORMS, .wait = disarm_timerfd},
    {"timer_settime", FORMS, .wait = wait_timer},
    {"timer_settime_tai", ABSOLUTE | RELATIVE, .wait = wait_timer, .on_tai = true},
    {"timer_settime_periodic", FORMS, .wait = wait_timer, .periodic = true},
    {"timer_settime_disarm", FORMS, .wait = disarm_timer},
    {0},
};
