#include "timer_signals.h"

#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../../abi/deadlines.h"
#include "../../abi/layout.h"
#include "../../abi/timer_pace.h"
#include "../../now.h"
#include "../base/proc.h"
#include "../kernel/maps.h"
#include "timer_handles.h"

#define SETTING_TIMEOUT_NS (50 * NS_PER_MS)
#define MOST_PEEKED 64

/* The list, without its last entry. */
static struct hg_listed_timer *list_timers(u32 tid, size_t *count) {
    struct hg_listed_timer *timers =
        iterate(HG_PROGRAM_list_timers, (struct walk){.tid = tid}, count);
    *count = *count < sizeof(*timers) ? 0 : *count / sizeof(*timers) - 1;
    return timers;
}

static struct handle handle_of(const struct change *change, const struct hg_listed_timer *listed) {
    return handle_for(change, listed->flags & HG_TIMER_ITIMER ? HG_ITIMER : HG_POSIX_TIMER,
                      listed->id);
}

static struct running_timer running_as(const struct hg_listed_timer *listed) {
    bool is_length = listed->flags & HG_TIMER_MONOTONIC;
    return (struct running_timer){.id = listed->id,
                                  .clock = listed->clock,
                                  .flags = is_length ? 0 : HG_ABSOLUTE_TIME,
                                  .real_ns = listed->real_ns,
                                  .interval_ns = listed->interval_ns,
                                  .steady_ns = listed->real_ns -
                                               (is_length ? 0 : real_lead_ns(listed->clock)),
                                  .owed = listed->flags & HG_TIMER_SILENT ? 0 : listed->unread};
}

/* Of a silent timer, the kernel does not note that it has ended or been disarmed. */
static bool is_counting(const struct hg_listed_timer *listed, const struct running_timer *running,
                        const struct hg_timer *saved) {
    bool is_disarmed =
        saved->name == listed->id + 1 && saved->flags && hg_is_zero(&saved->deadline);
    if (listed->flags & HG_TIMER_SILENT)
        return !is_disarmed &&
               (listed->interval_ns || running->steady_ns > now_ns(CLOCK_MONOTONIC));
    return listed->flags & HG_TIMER_QUEUED ||
           (listed->flags & HG_TIMER_ARMED && listed->interval_ns);
}

/* Fills in whom it signals, and with what. `tid` is 0 for the whole process. */
static bool find_signal(const struct handle *handle, siginfo_t *signal, u32 *tid) {
    FILE *timers = fdopen(open_proc(handle->change->target->tid, "timers", O_RDONLY), "r");
    char kind[4];
    u32 id;
    bool is_found = false;
    while (timers && !is_found &&
           fscanf(timers, " ID: %u signal: %d/%p notify: %*[^/]/%3[^.].%u ClockID: %*d", &id,
                  &signal->si_signo, &signal->si_value.sival_ptr, kind, tid) == 5)
        is_found = id == handle->id;
    if (timers)
        fclose(timers);
    if (is_found && strcmp(kind, "tid"))
        *tid = 0;
    return is_found;
}

static void send_timers_signal(const struct handle *handle, siginfo_t *signal, u32 tid,
                               u64 missed) {
    u32 pid = handle->change->target->process.pid;
    signal->si_code = SI_TIMER;
    signal->si_timerid = handle->id;
    signal->si_overrun = missed < INT_MAX ? missed : INT_MAX;
    if (tid)
        syscall(SYS_rt_tgsigqueueinfo, pid, tid, signal->si_signo, signal);
    else
        syscall(SYS_rt_sigqueueinfo, pid, signal->si_signo, signal);
}

/* The number of the timer's signal if that is the next of its number for our thread, or else 0. */
static int find_pending(const struct handle *handle) {
    siginfo_t queue[MOST_PEEKED];
    u64 met = 0;
    for (u32 flags = 0; flags <= PTRACE_PEEKSIGINFO_SHARED; flags++) {
        struct __ptrace_peeksiginfo_args range = {0, flags, MOST_PEEKED};
        long count = ptrace(PTRACE_PEEKSIGINFO, handle->injector->tracee->tid, &range, queue);
        for (const siginfo_t *signal = queue; signal - queue < count; signal++) {
            u64 bit = 1ull << (signal->si_signo - 1) % 64;
            if (signal->si_code == SI_TIMER && (u32)signal->si_timerid == handle->id &&
                !(met & bit))
                return signal->si_signo;
            met |= bit;
        }
    }
    return 0;
}

/* A timer has one signal pending at the most, so the next takes the place of ours. */
static bool take_signal_back(const struct handle *handle) {
    int number = find_pending(handle);
    u64 scratch = handle->change->runtime->address + HG_SCRATCH_AT;
    struct {
        u64 set;
        struct hg_time timeout;
    } wait = {number ? 1ull << (number - 1) : 0, {0}};
    return number && poke(handle->change->target, scratch, &wait, sizeof(wait)) &&
           INJECT(handle->injector, rt_sigtimedwait, scratch, 0, scratch + sizeof(wait.set),
                  sizeof(wait.set)) == number;
}

/* Only to itself may a process send a signal in the kernel's name. */
static void send_alarm(const struct handle *handle) {
    siginfo_t signal = {.si_signo = SIGALRM, .si_code = SI_KERNEL};
    u64 scratch = handle->change->runtime->address + HG_SCRATCH_AT;
    if (poke(handle->change->target, scratch, &signal, sizeof(signal)))
        INJECT(handle->injector, rt_sigqueueinfo, INJECT(handle->injector, gettid, 0), SIGALRM,
               scratch);
}

/*
 * A periodic timer that is overdue is best set to a time in the past, from which the kernel counts
 * its overruns. Where it cannot be, it is set to its next expiry, and the gate sends the signal.
 * That must not meet one that is pending, which the kernel drops when its timer is set.
 */
static void set_overdue(const struct handle *handle, u32 flags, struct hg_timer timer,
                        const struct timer_clocks *clocks) {
    if (handle->kind == HG_POSIX_TIMER && timer.flags & HG_SIGNALLED && flags & HG_TIMER_QUEUED &&
        take_signal_back(handle))
        undo_signal(&timer);
    struct hg_timer next = timer;
    siginfo_t signal = {0};
    u32 tid;
    next.missed = pass_expiries(&next, clocks) - 1;
    next.flags |= HG_SIGNALLED;
    time_on(&next, handle->kind, clocks);
    if (handle->kind == HG_ITIMER || flags & HG_TIMER_SILENT) {
        next.missed = 0;
        if (set_paced(handle, &next) && handle->kind == HG_ITIMER && flags & HG_TIMER_QUEUED)
            send_alarm(handle);
        return;
    }
    if (!time_in_the_past(&timer, clocks) && flags & HG_TIMER_QUEUED &&
        find_signal(handle, &signal, &tid)) {
        if (set_paced(handle, &next))
            send_timers_signal(handle, &signal, tid, next.missed);
        return;
    }
    set_paced(handle, &timer);
}

/* Without an injector, it gives true for a timer that needs one. */
static bool retime_paced(const struct handle *handle, u32 flags,
                         const struct running_timer *running, const struct hg_timer *saved) {
    struct timer_clocks clocks = clocks_of(handle->change);
    struct hg_timer timer = recall_timer(running, saved, &clocks);
    keep_deadline(&timer, &clocks);
    struct hg_timer timed = timer, next = timer;
    bool is_overdue = pass_expiries(&next, &clocks);
    time_on(&timed, handle->kind, &clocks);
    /* One that is firing would fire twice. */
    bool is_firing = !running->interval_ns && running->steady_ns <= clocks.steady_ns;
    if (is_firing || can_stay(handle, running, saved, &timed))
        return false;
    if (!handle->injector)
        return true;
    if (is_overdue)
        set_overdue(handle, flags, timer, &clocks);
    else
        set_paced(handle, &timed);
    return false;
}

/* The same. `saved` was read before the kernel's state. */
static bool retime_one(struct handle *handle, const struct hg_listed_timer *listed,
                       const struct hg_timer *saved) {
    struct running_timer running = running_as(listed);
    /* The runtime is setting it, and will look at the clock. */
    if (saved->changes % 2)
        return false;
    if (listed->clock == HG_PROCESSORS_CLOCK || !is_counting(listed, &running, saved)) {
        save_clock(handle, saved, listed->clock);
        return false;
    }
    bool is_length = saved->name == listed->id + 1 && !(saved->flags & HG_ABSOLUTE_TIME);
    if (is_length)
        running.flags = 0;
    if (is_paced(handle->change, &running, saved))
        return retime_paced(handle, listed->flags, &running, saved);
    if (!running.flags || !hg_is_wall_clock(listed->clock) || !(listed->flags & HG_TIMER_ARMED))
        return false;
    if (handle->injector)
        retime_date(handle, &running, saved);
    return !handle->injector;
}

/* `known` are those that it had a moment ago. Any other has been set by the present clock. */
static void retime_all(const struct change *change, struct injector *injector,
                       const struct hg_listed_timer *known, size_t known_count) {
    struct hg_timer *saved = calloc(known_count, sizeof(*saved));
    size_t count;
    if (!saved)
        return;
    for (size_t index = 0; index < known_count; index++) {
        struct handle handle = handle_of(change, &known[index]);
        saved[index] = read_saved(&handle);
    }
    struct hg_listed_timer *timers = list_timers(change->target->tid, &count);
    for (const struct hg_listed_timer *timer = timers; timer < timers + count; timer++) {
        struct handle handle = handle_of(change, timer);
        size_t index = 0;
        while (index < known_count && (known[index].id != timer->id ||
                                       (known[index].flags ^ timer->flags) & HG_TIMER_ITIMER))
            index++;
        handle.injector = injector;
        handle.until_ns = now_ns(CLOCK_MONOTONIC) + SETTING_TIMEOUT_NS / count;
        if (index < known_count)
            retime_one(&handle, timer, &saved[index]);
    }
    free(timers);
    free(saved);
}

static void borrow_thread(const struct change *change, const struct hg_listed_timer *known,
                          size_t count) {
    const struct target *target = change->target;
    struct tracee caught, *tracee = change->held ?: &caught;
    struct injector injector;
    enum seizure seizure = change->held ? SEIZED : catch_running(tracee, target, target->tid);
    enum hg_fault fault =
        seizure == SEIZED ? begin_injecting(&injector, target, tracee) : fault_of(seizure);
    if (!fault) {
        retime_all(change, &injector, known, count);
        end_injecting(&injector);
    } else if (seizure != GONE && is_alive(target)) {
        report_fault(target->process.pid, fault);
    }
    if (seizure == SEIZED && !change->held)
        let_go(tracee);
}

void retime_signal_timers(const struct change *change) {
    size_t count;
    struct hg_listed_timer *timers = list_timers(change->target->tid, &count);
    bool needs_thread = change->injector && count;
    for (size_t index = 0; index < count && !needs_thread; index++) {
        struct handle handle = handle_of(change, &timers[index]);
        struct hg_timer saved = read_saved(&handle);
        needs_thread = retime_one(&handle, &timers[index], &saved);
    }
    if (needs_thread && change->injector)
        retime_all(change, change->injector, timers, count);
    else if (needs_thread)
        borrow_thread(change, timers, count);
    free(timers);
}
