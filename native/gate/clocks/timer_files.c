#include "timer_files.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/kcmp.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/pidfd.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "../../abi/deadlines.h"
#include "../../abi/timer_pace.h"
#include "../../now.h"
#include "../base/proc.h"
#include "../kernel/maps.h"
#include "timer_handles.h"

#define SET_TICKS _IOW('T', 0, u64)
#define SETTING_TIMEOUT_NS (500 * NS_PER_MS)
#define MOST_DESCRIPTORS 65536
#define TURN_NS (100 * NS_PER_MS)
#define TRIES 4
#define REMEMBERED 1024

/* Those that were set last. One that has two descriptors must not be moved twice. */
static struct finished {
    u32 pid;
    struct hg_line wall_line, steady_line;
    struct hg_timer timer;
} finished[REMEMBERED];
static _Atomic u32 finished_count;
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

/* False if the timer expired while it was being read, or the reading is not exact. */
static bool read_once(int file, struct running_timer *timer, u64 *ticks, bool *is_timerfd) {
    char name[32], text[512];
    struct itimerspec left;
    struct hg_time later;
    s64 before_ns = now_ns(CLOCK_MONOTONIC);
    /* This also moves a periodic one on to its next expiry. */
    *is_timerfd = !timerfd_gettime(file, &left);
    s64 steady_ns = now_ns(CLOCK_MONOTONIC);
    snprintf(name, sizeof(name), "fdinfo/%d", file);
    read_proc(getpid(), name, text, sizeof(text));
    const char *fields = strstr(text, "clockid:");
    *is_timerfd = *is_timerfd && fields &&
                  sscanf(fields, "clockid: %u ticks: %llu settime flags: %o it_value: (%lld, %lld)",
                         &timer->clock, ticks, &timer->flags, &later.sec, &later.nsec) == 5;
    if (!*is_timerfd)
        return true;
    s64 left_ns = hg_ns_of(left.it_value.tv_sec, left.it_value.tv_nsec);
    s64 lead_ns = real_lead_ns(timer->clock);
    timer->steady_ns = hg_least(left_ns, HG_LATEST_NS - lead_ns - steady_ns) + steady_ns;
    timer->real_ns = left_ns ? timer->steady_ns + lead_ns : 0;
    timer->interval_ns = hg_ns_of(left.it_interval.tv_sec, left.it_interval.tv_nsec);
    timer->doubt_ns = steady_ns - before_ns;
    return !left_ns || (timer->doubt_ns < HG_TIMER_ERROR_NS && !hg_is_zero(&later) &&
                        hg_span_ns(&later) <= left_ns);
}

/* `real_ns` is 0 once it has ended. */
static bool read_timerfd(int file, struct running_timer *timer, u64 *ticks) {
    bool is_timerfd;
    for (int tries = 1; !read_once(file, timer, ticks, &is_timerfd) && tries < TRIES; tries++)
        continue;
    return is_timerfd;
}

static bool is_date(const struct running_timer *running) {
    return hg_is_wall_clock(running->clock) && running->flags & HG_ABSOLUTE_TIME;
}

/*
 * One that a parent shares is the parent's to follow, unless the child set it on the same clock, or
 * on a track that the parent lacks. Of two that keep one pace, whichever comes first sets it.
 */
static bool is_parents(const struct handle *handle, const struct hg_timer *saved, bool is_paced) {
    const struct hg_process *process = &handle->change->target->process;
    struct hg_process parent;
    bool is_saved = saved->name == handle->id + 1;
    if (syscall(SYS_kcmp, process->pid, process->parent_pid, KCMP_FILE, handle->id, handle->id))
        return false;
    if (!find_process(process->parent_pid, &parent))
        return true;
    if (parent.judgement.clock_id == process->judgement.clock_id)
        return !is_saved && !is_paced;
    return !(is_saved && saved->flags & HG_ON_TRACK && !parent.track);
}

static struct finished finished_by(const struct change *change, const struct hg_timer *timer) {
    struct finished done = {change->target->process.pid,
                            change->page.lines[change->page.version & 1],
                            hg_course_of(&change->track, change->track.version)->line, *timer};
    /* Those on one timeline may have different dates. */
    if (timer->flags & HG_ON_TRACK)
        done.wall_line = (struct hg_line){0};
    return done;
}

/* Gives `saved` the setting that it got through another descriptor, if it did. */
static void find_finished(const struct handle *handle, const struct running_timer *running,
                          struct hg_timer *saved) {
    for (u32 age = 1; age <= REMEMBERED && age <= finished_count; age++) {
        const struct finished *done = &finished[(finished_count - age) % REMEMBERED];
        struct hg_timer timer = done->timer;
        timer.name = handle->id + 1, timer.changes = saved->changes;
        if (!is_saved_setting(running, &timer))
            continue;
        struct finished own = finished_by(handle->change, &timer);
        if (!memcmp(&own.wall_line, &done->wall_line, sizeof(own.wall_line)) &&
            !memcmp(&own.steady_line, &done->steady_line, sizeof(own.steady_line)) &&
            !syscall(SYS_kcmp, getpid(), done->pid, KCMP_FILE, handle->file,
                     done->timer.name - 1)) {
            *saved = timer;
            return;
        }
    }
}

/* Gives the count of expiries that must be put back, since setting a timerfd drops them. */
static u64 retime_paced(const struct handle *handle, const struct running_timer *running,
                        struct hg_timer *saved, u64 ticks) {
    find_finished(handle, running, saved);
    struct timer_clocks clocks = clocks_of(handle->change);
    struct hg_timer timer = recall_timer(running, saved, &clocks);
    keep_deadline(&timer, &clocks);
    u64 passed = pass_expiries(&timer, &clocks);
    time_on(&timer, HG_TIMERFD, &clocks);
    bool stays = !passed && can_stay(handle, running, saved, &timer);
    if (!stays && !set_paced(handle, &timer))
        return 0;
    finished[finished_count++ % REMEMBERED] = finished_by(handle->change, &timer);
    return stays ? 0 : ticks + passed;
}

/* A skip or a leap is no step. A process's page makes a skip before its track does. */
static bool has_stepped(const struct change *change) {
    struct timer_clocks clocks = clocks_of(change);
    struct hg_time skipped = has_track(change) ? time_skipped(&clocks) : (struct hg_time){0};
    struct hg_timeline timeline;
    if (has_track(change) && find_timeline(change->track.timeline, &timeline) && timeline.skip_id &&
        timeline.skip_id != change->track.skip_id &&
        !is_step(&change->former, &change->page, clocks.utc_ns,
                 (struct hg_time){timeline.skip_sec, 0}))
        return false;
    return is_step(&change->former, &change->page, clocks.utc_ns, skipped);
}

static void retime_timerfd(const struct handle *handle) {
    const struct change *change = handle->change;
    struct hg_timer saved = read_saved(handle);
    struct running_timer running = {.id = handle->id};
    u64 ticks;
    if (!read_timerfd(handle->file, &running, &ticks))
        return;
    bool paced = is_paced(change, &running, &saved);
    if (!running.real_ns)
        save_clock(handle, &saved, running.clock);
    bool follows = is_date(&running) ? !change->keeps_dates : paced && running.real_ns;
    if (!follows || is_parents(handle, &saved, paced))
        return;
    if (running.real_ns && paced)
        ticks = retime_paced(handle, &running, &saved, ticks);
    else if (running.real_ns && !retime_date(handle, &running, &saved))
        return;
    bool runtime_knows = running.real_ns || saved.name == handle->id + 1;
    if (is_date(&running) && running.flags & HG_CANCEL_ON_SET && runtime_knows) {
        POKE_STATE(change->target, change->runtime,
                   hooked[HG_NUMBER(read, is_compat(change->target))], &(u8){HG_CALL_read});
        if (has_stepped(change))
            ticks = HG_CANCELLED_TICKS;
    }
    if (ticks)
        ioctl(handle->file, SET_TICKS, &ticks);
}

/* A process can stall the holder, as by a fault in its memory, so the wait for it is short. */
static void retime_in_turn(const struct handle *handle) {
    struct timespec limit = timespec_of(now_ns(CLOCK_MONOTONIC) + TURN_NS);
    bool has_turn =
        has_track(handle->change) && !pthread_mutex_clocklock(&turn, CLOCK_MONOTONIC, &limit);
    retime_timerfd(handle);
    if (has_turn)
        pthread_mutex_unlock(&turn);
}

void retime_timerfds(const struct change *change) {
    static const char kind[] = "anon_inode:[timerfd]";
    char link[sizeof(kind)];
    s64 until_ns = now_ns(CLOCK_MONOTONIC) + SETTING_TIMEOUT_NS;
    DIR *files = fdopendir(open_proc(change->target->tid, "fd", O_RDONLY | O_DIRECTORY));
    int process = pidfd_open(change->target->process.pid, 0), left = MOST_DESCRIPTORS;
    for (struct dirent *file; files && left-- && (file = readdir(files));) {
        struct handle handle = handle_for(change, HG_TIMERFD, atoi(file->d_name));
        handle.until_ns = until_ns;
        if (readlinkat(dirfd(files), file->d_name, link, sizeof(link)) != sizeof(kind) - 1 ||
            memcmp(link, kind, sizeof(kind) - 1) ||
            (handle.file = pidfd_getfd(process, handle.id, 0)) < 0)
            continue;
        if (is_still_target(change->target, change->target->tid))
            retime_in_turn(&handle);
        close(handle.file);
    }
    close(process);
    if (files)
        closedir(files);
}
