#include "waits.h"

#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../now.h"
#include "arguments.h"
#include "errors.h"
#include "futexes.h"
#include "queues.h"
#include "threads.h"
#include "timers.h"
#include "waiter.h"

#define STACK_BYTES (128 * 1024)
#define CONTROL_STEP_MS 20

enum action { NOTHING, ANNOUNCE, WAKE, SIGNAL, RESTART, CANCEL };

static const char *const action_names[] = {"nothing", "announce", "wake", "signal",
                                           "restart", "cancel",   NULL};
static const char *const form_names[] = {"absolute", "monotonic", "relative", NULL};

static struct {
    long ms, from_seconds, waiters, spread_ms, after_ms, limit_ms;
    enum form form;
    enum action action;
    bool read_only;
} options = {.ms = 300, .waiters = 1, .after_ms = 100, .form = ABSOLUTE};

static struct waiter *waiters;
static long waiter_count;
static sem_t started, ended;
static __thread struct waiter *this_waiter;

/* Field by field, so that the padding of a 32-bit program's 64-bit timespec is left alone. */
static void set_time(struct timespec *time, int64_t seconds, int64_t ns) {
    time->tv_sec = seconds + ns / HG_BILLION;
    time->tv_nsec = ns % HG_BILLION;
}

static void sleep_until(int64_t monotonic_ns) {
    struct timespec until = {0};

    set_time(&until, 0, monotonic_ns);
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
        ;
}

/*
 * How much too long a row of short monotonic sleeps took, beside the waits. A busy machine delays
 * both alike, and a wrong clock delays only the waits.
 */
static int64_t control_late_ns;
static _Atomic bool control_may_end;

static void *run_control(void *) {
    for (int64_t woke_ns = now_ns(CLOCK_MONOTONIC); !control_may_end;) {
        int64_t due_ns = woke_ns + CONTROL_STEP_MS * NS_PER_MS;

        sleep_until(due_ns);
        woke_ns = now_ns(CLOCK_MONOTONIC);
        control_late_ns += woke_ns - due_ns;
    }
    return NULL;
}

static void check_setting(struct waiter *waiter) {
    if (memcmp(waiter->setting, &waiter->original, sizeof(waiter->original)))
        waiter->setting_changed = true;
}

static void finish(struct waiter *waiter, int result) {
    waiter->elapsed_ns = now_ns(CLOCK_MONOTONIC) - waiter->start_ns;
    check_setting(waiter);
    waiter->result = result;
    sem_post(&ended);
}

static void finish_cancelled(void *waiter) {
    finish(waiter, ECANCELED);
}

static void set_deadline(struct waiter *waiter) {
    int64_t interval_ns = waiter->call->periodic ? waiter->duration_ns / 2 : 0;
    struct timespec now = {0};

    /* Real programs leave rubbish in the padding, and the kernel ignores it. */
    memset(waiter->setting, 0x5a, sizeof(*waiter->setting));
    waiter->start_ns = now_ns(CLOCK_MONOTONIC);
    if (options.from_seconds)
        now.tv_sec = options.from_seconds;
    else if (waiter->form != RELATIVE)
        clock_gettime(waiter->clock, &now);
    set_time(&waiter->setting->it_value, now.tv_sec,
             now.tv_nsec + waiter->duration_ns - interval_ns);
    set_time(&waiter->setting->it_interval, 0, interval_ns);
    memcpy(&waiter->original, waiter->setting, sizeof(waiter->original));
    if (options.read_only)
        mprotect(waiter->setting, sizeof(*waiter->setting), PROT_READ);
}

static void *run_waiter(void *argument) {
    struct waiter *waiter = this_waiter = argument;

    waiter->thread_id = gettid();
    sem_wait(&waiter->go);
    set_deadline(waiter);
    sem_post(&started);
    pthread_cleanup_push(finish_cancelled, waiter);
    finish(waiter, waiter->call->wait(waiter));
    pthread_cleanup_pop(false);
    /* Staying keeps the thread's id valid, and its exit out of the others' timing. */
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    for (;;)
        pause();
    return NULL;
}

static void create_thread(struct waiter *waiter) {
    int error = waiter->call->prepare ? waiter->call->prepare(waiter) : 0;
    pthread_attr_t attributes;

    waiter->setting = mmap(NULL, sizeof(*waiter->setting), PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (waiter->setting == MAP_FAILED)
        refuse("out of memory for", waiter->call->name);
    sem_init(&waiter->go, 0, 0);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    error = error ?: pthread_create(&waiter->thread, &attributes, run_waiter, waiter);
    if (!error)
        return;
    waiter->start_ns = now_ns(CLOCK_MONOTONIC);
    finish(waiter, error);
    sem_post(&started);
}

static bool is_asleep(const struct waiter *waiter) {
    char path[64], state = 'S';

    snprintf(path, sizeof(path), "/proc/self/task/%d/stat", waiter->thread_id);
    FILE *file = fopen(path, "r");
    if (!file)
        return true;
    bool asleep = fscanf(file, "%*d (%*[^)]) %c", &state) != 1 || state == 'S';
    fclose(file);
    return asleep;
}

/* However slow the machine, the action must find each thread inside its call. */
static void await_sleep(int64_t limit_ns) {
    for (struct waiter *waiter = waiters; waiter < waiters + waiter_count; waiter++)
        while (waiter->result == HUNG && !is_asleep(waiter) && now_ns(CLOCK_MONOTONIC) < limit_ns)
            sleep_until(now_ns(CLOCK_MONOTONIC) + NS_PER_MS);
}

static void count_signal(int) {
    this_waiter->signals++;
}

static void act(void) {
    struct sigaction handler = {.sa_handler = count_signal,
                                .sa_flags = options.action == RESTART ? SA_RESTART : 0};

    sigaction(SIGUSR1, &handler, NULL);
    for (struct waiter *waiter = waiters; waiter < waiters + waiter_count; waiter++) {
        check_setting(waiter);
        if (waiter->result != HUNG)
            continue;
        if (options.action == WAKE)
            waiter->call->wake(waiter);
        else if (options.action == SIGNAL || options.action == RESTART)
            pthread_kill(waiter->thread, SIGUSR1);
        else if (options.action == CANCEL)
            pthread_cancel(waiter->thread);
    }
    if (options.action == ANNOUNCE) {
        puts("waiting");
        fflush(stdout);
    }
}

static const char *result_name(int result) {
    switch (result) {
    case 0:
        return "woken";
    case ETIMEDOUT:
        return "timeout";
    case ECANCELED:
        return "cancelled";
    case ENOSYS:
        return "unavailable";
    case HUNG:
        return "hung";
    case REGISTER_CHANGED:
        return "register-changed";
    case STILL_ARMED:
        return "still-armed";
    default:
        return errno_name(result);
    }
}

static void report(const struct waiter *waiter) {
    int result = waiter->result;
    int64_t elapsed_ns =
        result == HUNG ? now_ns(CLOCK_MONOTONIC) - waiter->start_ns : waiter->elapsed_ns;

    printf("{\"call\":\"%s\",\"result\":\"%s\",\"elapsedMs\":%.3f,\"deadlineChanged\":%s,"
           "\"signals\":%d,\"strayInterrupts\":%d,\"controlLateMs\":%.3f}\n",
           waiter->call->name, result_name(result), (double)elapsed_ns / NS_PER_MS,
           waiter->setting_changed ? "true" : "false", waiter->signals, waiter->stray_interrupts,
           (double)control_late_ns / NS_PER_MS);
}

static int index_of(const char *word, const char *const *names) {
    for (int i = 0; names[i]; i++)
        if (strcmp(word, names[i]) == 0)
            return i;
    refuse("unknown value", word);
}

static void read_options(int argc, char **argv) {
    static const struct option known[] = {
        {"ms", true, NULL, 'm'},      {"form", true, NULL, 'f'},
        {"waiters", true, NULL, 'w'}, {"spread", true, NULL, 's'},
        {"after", true, NULL, 'a'},   {"then", true, NULL, 't'},
        {"limit", true, NULL, 'l'},   {"read-only", false, NULL, 'r'},
        {"from", true, NULL, 'o'},    {0},
    };

    for (int option; (option = getopt_long(argc, argv, ":", known, NULL)) != -1;) {
        switch (option) {
        case 'm':
            options.ms = whole_number(optarg);
            break;
        case 'o':
            options.from_seconds = whole_number(optarg);
            break;
        case 'f':
            options.form = 1 << index_of(optarg, form_names);
            break;
        case 'w':
            options.waiters = whole_number(optarg);
            break;
        case 's':
            options.spread_ms = whole_number(optarg);
            break;
        case 'a':
            options.after_ms = whole_number(optarg);
            break;
        case 't':
            options.action = index_of(optarg, action_names);
            break;
        case 'l':
            options.limit_ms = whole_number(optarg);
            break;
        case 'r':
            options.read_only = true;
            break;
        default:
            refuse("bad option", argv[optind - 1]);
        }
    }
    options.limit_ms = options.limit_ms ?: options.ms + HUNG_AFTER_MS;
}

static void add_waiters(const struct wait_call *call) {
    clockid_t wall_clock = call->on_tai ? CLOCK_TAI : CLOCK_REALTIME;

    waiters = reallocarray(waiters, waiter_count + options.waiters, sizeof(*waiters));
    if (!waiters)
        refuse("out of memory for", call->name);
    for (long i = 0; i < options.waiters; i++)
        waiters[waiter_count++] = (struct waiter){
            .call = call,
            .form = options.form,
            .clock = options.form == MONOTONIC ? CLOCK_MONOTONIC : wall_clock,
            .duration_ns = options.ms * NS_PER_MS,
            .result = HUNG,
        };
}

static void choose_calls(int count, char **names) {
    const struct wait_call *const groups[] = {thread_calls, futex_calls, timer_calls, queue_calls,
                                              NULL};

    for (int group = 0; groups[group]; group++)
        for (const struct wait_call *call = groups[group]; call->name; call++)
            if (is_chosen(call->name, count, names) && call->forms & options.form &&
                (options.action != WAKE || call->wake))
                add_waiters(call);
    if (waiter_count < count * options.waiters)
        refuse("a call is unknown, or lacks that form or action, among those from", names[0]);
}

int run_waits(int argc, char **argv) {
    read_options(argc, argv);
    choose_calls(argc - optind, argv + optind);
    sem_init(&started, 0, 0);
    sem_init(&ended, 0, 0);

    for (long i = 0; i < waiter_count; i++)
        create_thread(&waiters[i]);
    pthread_t control;
    if (pthread_create(&control, NULL, run_control, NULL))
        refuse("no thread for", "the control");
    int64_t first_start_ns = now_ns(CLOCK_MONOTONIC);
    for (long i = 0; i < waiter_count; i++) {
        sleep_until(first_start_ns + options.spread_ms * NS_PER_MS * i / waiter_count);
        sem_post(&waiters[i].go);
    }
    for (long seen = 0; seen < waiter_count;)
        seen += sem_wait(&started) == 0;

    int64_t last_start_ns = now_ns(CLOCK_MONOTONIC);
    int64_t limit_ns = last_start_ns + options.limit_ms * NS_PER_MS;
    struct timespec limit = {0};

    if (options.action != NOTHING) {
        await_sleep(limit_ns);
        sleep_until(now_ns(CLOCK_MONOTONIC) + options.after_ms * NS_PER_MS);
        act();
    }
    set_time(&limit, 0, limit_ns);
    for (long seen = 0; seen < waiter_count;) {
        if (sem_clockwait(&ended, CLOCK_MONOTONIC, &limit) == 0)
            seen++;
        else if (errno != EINTR)
            break;
    }
    control_may_end = true;
    pthread_join(control, NULL);
    for (long i = 0; i < waiter_count; i++)
        report(&waiters[i]);
    return 0;
}
