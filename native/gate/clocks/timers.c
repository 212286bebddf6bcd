#include "timers.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/kcmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/pidfd.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#include "../../../bpf/hourglass.h"
#include "../../abi/deadlines.h"
#include "../../abi/layout.h"
#include "../../abi/line.h"
#include "../../abi/runtime.h"
#include "../../arch/x86/calls.h"
#include "../../now.h"
#include "../base/locks.h"
#include "../base/proc.h"
#include "../files/board.h"
#include "../files/tracks.h"
#include "../kernel/maps.h"
#include "timer_math.h"

#define SET_TICKS _IOW('T', 0, u64)
#define SETTING_TIMEOUT_NS (500 * NS_PER_MS)
#define MOST_RACES 8
#define MOST_DESCRIPTORS 65536

/* A POSIX timer can be set only from inside, and a timerfd through a copy of its descriptor. */
struct handle {
    const struct change *change;
    enum hg_timer_kind kind;
    u32 id;
    int file;
    struct injector *injector;
    s64 until_ns; /* The process can make us wait for its setting until then. */
};

#define SAVED(handle) timers[(handle)->kind][(handle)->id % HG_TIMERS]

static struct hg_timer read_saved(const struct handle *handle) {
    struct hg_timer saved = {0};
    bool may_run = !handle->injector;
    while (PEEK_STATE(handle->change->target, handle->change->runtime, SAVED(handle), &saved) &&
           saved.changes % 2 && may_run && now_ns(CLOCK_MONOTONIC) < handle->until_ns)
        usleep(100);
    return saved;
}

static bool set_timer(const struct handle *handle, u32 flags, struct hg_time interval,
                      struct hg_time value) {
    struct hg_time setting[] = {interval, value};
    u64 scratch = handle->change->runtime->address + HG_SCRATCH_AT;
    if (handle->kind == HG_TIMERFD)
        return !timerfd_settime(handle->file, flags, (const void *)setting, NULL);
    return poke(handle->change->target, scratch, setting, sizeof(setting)) &&
           !INJECT(handle->injector, timer_settime, handle->id, flags, scratch);
}

static bool set_as_saved(const struct handle *handle, struct hg_timer *timer, s64 latest_ns) {
    if (!(timer->flags & HG_ABSOLUTE_TIME) || (!timer->deadline.sec && !timer->deadline.nsec))
        return set_timer(handle, timer->flags, timer->interval, timer->deadline);
    time_by(timer, &handle->change->page, now_ns(CLOCK_REALTIME));
    timer->real_ns = timer->real_ns < latest_ns ? timer->real_ns : latest_ns;
    return set_timer(handle, timer->flags, hg_time_of(timer->real_interval_ns),
                     hg_time_of(timer->real_ns));
}

/* `saved` was read before the kernel's state. A setting by the program meanwhile stands. */
static bool retime(const struct handle *handle, const struct running_timer *running,
                   const struct hg_timer *saved) {
    const struct change *change = handle->change;
    struct hg_timer timer =
        in_private_time(running, saved, &change->former, now_ns(CLOCK_REALTIME));
    s64 latest_ns = change->page.keeps_deadlines ? running->real_ns : HG_LATEST_NS;
    for (int race = 0; race < MOST_RACES && set_as_saved(handle, &timer, latest_ns); race++) {
        struct hg_timer after = read_saved(handle);
        if (after.changes == timer.changes) {
            u64 address = HG_STATE_FIELD(change->runtime->address, SAVED(handle));
            size_t rest_at = offsetof(struct hg_timer, clock);
            poke(change->target, address + rest_at, (char *)&timer + rest_at,
                 sizeof(timer) - rest_at);
            poke(change->target, address, &timer.name, sizeof(timer.name));
            return !race;
        }
        if (after.name != timer.name)
            break;
        timer = after;
    }
    return false;
}

/* False unless it was set to a time on a wall clock. `real_ns` is 0 once it has ended. */
static bool read_timerfd(int file, struct running_timer *timer, u64 *ticks) {
    char name[32], text[512];
    struct itimerspec left;
    /* This also moves a periodic one on to its next expiry. */
    if (timerfd_gettime(file, &left))
        return false;
    s64 utc_ns = now_ns(CLOCK_REALTIME);
    snprintf(name, sizeof(name), "fdinfo/%d", file);
    read_proc(getpid(), name, text, sizeof(text));
    const char *fields = strstr(text, "clockid:");
    if (!fields || sscanf(fields, "clockid: %u ticks: %llu settime flags: %o", &timer->clock, ticks,
                          &timer->flags) != 3)
        return false;
    s64 left_ns = hg_ns_of(left.it_value.tv_sec, left.it_value.tv_nsec);
    timer->real_ns = !left_ns                          ? 0
                     : left_ns > HG_LATEST_NS - utc_ns ? HG_LATEST_NS
                                                       : utc_ns + left_ns;
    timer->interval_ns = hg_ns_of(left.it_interval.tv_sec, left.it_interval.tv_nsec);
    return hg_is_wall_clock(timer->clock) && timer->flags & HG_ABSOLUTE_TIME;
}

/* One that a parent shares is the parent's to follow, unless the child set it on the same clock. */
static bool is_parents(const struct handle *handle, const struct hg_timer *saved) {
    const struct hg_process *process = &handle->change->target->process;
    struct hg_process parent;
    return !syscall(SYS_kcmp, process->pid, process->parent_pid, KCMP_FILE, handle->id,
                    handle->id) &&
           (saved->name != handle->id + 1 || !find_process(process->parent_pid, &parent) ||
            parent.judgement.clock_id != process->judgement.clock_id);
}

/* Setting a timerfd drops the expiries that have not been read, so they are put back. */
static void retime_timerfd(const struct handle *handle) {
    const struct change *change = handle->change;
    struct hg_timer saved = read_saved(handle);
    struct running_timer running = {.id = handle->id};
    u64 ticks;
    if (!read_timerfd(handle->file, &running, &ticks) || is_parents(handle, &saved) ||
        (running.real_ns && !retime(handle, &running, &saved)))
        return;
    bool runtime_knows = running.real_ns || saved.name == handle->id + 1;
    if (running.flags & HG_CANCEL_ON_SET && runtime_knows) {
        POKE_STATE(change->target, change->runtime,
                   hooked[HG_NUMBER(read, is_compat(change->target))], &(u8){HG_CALL_read});
        if (is_step(&change->former, &change->page, now_ns(CLOCK_REALTIME)))
            ticks = HG_CANCELLED_TICKS;
    }
    if (ticks)
        ioctl(handle->file, SET_TICKS, &ticks);
}

static void retime_timerfds(const struct change *change) {
    static const char kind[] = "anon_inode:[timerfd]";
    char link[sizeof(kind)];
    s64 until_ns = now_ns(CLOCK_MONOTONIC) + SETTING_TIMEOUT_NS;
    DIR *files = fdopendir(open_proc(change->target->tid, "fd", O_RDONLY | O_DIRECTORY));
    int process = pidfd_open(change->target->process.pid, 0), left = MOST_DESCRIPTORS;
    for (struct dirent *file; files && left-- && (file = readdir(files));) {
        struct handle handle = {change, HG_TIMERFD,       atoi(file->d_name),
                                -1,     change->injector, until_ns};
        if (readlinkat(dirfd(files), file->d_name, link, sizeof(link)) != sizeof(kind) - 1 ||
            memcmp(link, kind, sizeof(kind) - 1) ||
            (handle.file = pidfd_getfd(process, handle.id, 0)) < 0)
            continue;
        if (is_still_target(change->target, change->target->tid))
            retime_timerfd(&handle);
        close(handle.file);
    }
    close(process);
    if (files)
        closedir(files);
}

static struct hg_armed_timer *list_timers(const struct target *target, size_t *count) {
    struct hg_armed_timer *timers =
        iterate(HG_PROGRAM_list_timers, (struct walk){.tid = target->tid}, count);
    *count /= sizeof(*timers);
    return timers;
}

static void retime_posix_timers(const struct change *change, struct injector *injector) {
    struct hg_timer *all_saved = calloc(HG_TIMERS, sizeof(*all_saved));
    size_t count;
    if (!all_saved)
        return;
    peek(change->target, HG_STATE_FIELD(change->runtime->address, timers[HG_POSIX_TIMER]),
         all_saved, HG_TIMERS * sizeof(*all_saved));
    struct hg_armed_timer *timers = list_timers(change->target, &count);
    for (const struct hg_armed_timer *timer = timers; timer < timers + count; timer++) {
        struct handle handle = {change, HG_POSIX_TIMER, timer->id, -1, injector, 0};
        struct running_timer running = {timer->id, timer->clock, HG_ABSOLUTE_TIME, timer->real_ns,
                                        timer->interval_ns};
        const struct hg_timer *saved = &all_saved[timer->id % HG_TIMERS];
        /* Not if it has a length, or if the runtime is setting it and will look at the clock. */
        if (saved->changes % 2 == 0 &&
            (saved->name != timer->id + 1 || saved->flags & HG_ABSOLUTE_TIME))
            retime(&handle, &running, saved);
    }
    free(timers);
    free(all_saved);
}

static void borrow_thread_for_timers(const struct change *change) {
    const struct target *target = change->target;
    struct tracee caught, *tracee = change->held ?: &caught;
    struct injector injector;
    size_t count;
    free(list_timers(target, &count));
    enum seizure seizure = !count         ? GONE
                           : change->held ? SEIZED
                                          : catch_running(tracee, target, target->tid);
    enum hg_fault fault =
        seizure == SEIZED ? begin_injecting(&injector, target, tracee) : fault_of(seizure);
    if (!fault) {
        retime_posix_timers(change, &injector);
        end_injecting(&injector);
    } else if (seizure != GONE && is_alive(target)) {
        report_fault(target->process.pid, fault);
    }
    if (seizure == SEIZED && !change->held)
        let_go(tracee);
}

void retime_timers(const struct change *change) {
    if (change->timer_kinds & HG_HAS_TIMERFDS)
        retime_timerfds(change);
    if (change->timer_kinds & HG_HAS_POSIX_TIMERS && change->injector)
        retime_posix_timers(change, change->injector);
    else if (change->timer_kinds & HG_HAS_POSIX_TIMERS)
        borrow_thread_for_timers(change);
}

void follow_change(const struct target *target, u32 timer_kinds) {
    struct change change = {.target = target, .timer_kinds = timer_kinds};
    struct process_lock lock;
    struct runtime runtime;
    if (!lock_process(&lock, target->process.pid))
        return report_fault(target->process.pid, HG_GATE_LATE);
    change.runtime = &runtime;
    /* A new gate cannot tell what the last one had done. */
    if (find_runtime(target, &runtime) &&
        (copy_page(page_of(&runtime), &change.page, &change.former) |
             copy_track(track_of(&runtime), &change.track, &change.former_track) ||
         !shared->retime_since_ns))
        retime_timers(&change);
    unlock_process(&lock);
}
