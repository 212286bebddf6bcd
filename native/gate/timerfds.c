/* A timerfd is set through a copy of its descriptor. */
#include <dirent.h>
#include <linux/kcmp.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>

#include "timers.h"

#define SET_TICKS _IOW('T', 0, u64)
#define SAME_DEADLINE_NS (50 * NS_PER_MS)

/* Setting a timerfd drops the expiries that have not been read, so `ticks` are put back. */
void set_timerfd(struct timer *timer, const struct hg_shim_state *state, u64 ticks) {
    struct itimerspec setting;
    translate_timer(timer, state, &(struct hg_call){0}, &setting);
    int process = syscall(SYS_pidfd_open, timer->pid, 0);
    int file = syscall(SYS_pidfd_getfd, process, (int)timer->call.args[0], 0);
    if (file >= 0 && !timerfd_settime(file, timer->call.args[1], &setting, NULL)) {
        if (ticks)
            ioctl(file, SET_TICKS, &ticks);
        record_timer(timer);
    }
    close(file);
    close(process);
}

struct retiming {
    const struct target *target;
    const struct hg_shim_state *former, *state;
    struct timer *timers;
    size_t count;
};

/* Reads a timerfd as the kernel has it. False unless it is running towards a wall-clock time. */
static bool read_timerfd(const struct target *target, int fd, struct timer *timer, u64 *ticks) {
    char name[32], text[512];
    u32 clock, flags;
    struct hg_time left, interval;
    snprintf(name, sizeof(name), "fdinfo/%d", fd);
    read_proc(target->tid, name, text, sizeof(text));
    const char *fields = strstr(text, "clockid:");
    if (!fields ||
        sscanf(fields,
               "clockid: %u ticks: %llu settime flags: %o it_value: (%lld, %lld) "
               "it_interval: (%lld, %lld)",
               &clock, ticks, &flags, &left.sec, &left.nsec, &interval.sec, &interval.nsec) != 7)
        return false;
    timer->call = (struct hg_call){.kind = HG_CALL_TIMERFD, .clock = clock, .args = {fd, flags}};
    timer->real_interval_ns = interval.sec * HG_BILLION + interval.nsec;
    return hg_is_wall_clock(clock) && flags & TFD_TIMER_ABSTIME && (left.sec || left.nsec) &&
           !__builtin_add_overflow(real_now(clock), left.sec * HG_BILLION + left.nsec,
                                   &timer->real_ns);
}

/* One that we did not set, or that was set again unseen, is read against the former clock. */
static void retime_timerfd(const struct retiming *retiming, int fd) {
    const struct hg_process *process = &retiming->target->process;
    struct timer timer = timer_of(process);
    u64 ticks;
    if (!read_timerfd(retiming->target, fd, &timer, &ticks))
        return;
    for (size_t index = 0; index < retiming->count; index++) {
        struct timer *known = &retiming->timers[index];
        if ((int)known->call.args[0] == fd &&
            llabs(known->real_ns - timer.real_ns) < SAME_DEADLINE_NS)
            return set_timerfd(known, retiming->state, ticks);
    }
    bool is_inherited = !syscall(SYS_kcmp, process->pid, process->parent_pid, KCMP_FILE, fd, fd);
    timer.deadline_ns = private_time(retiming->former, timer.call.clock, timer.real_ns);
    timer.interval_ns = private_interval(retiming->former, timer.real_interval_ns);
    if (!is_inherited)
        set_timerfd(&timer, retiming->state, ticks);
}

void retime_timerfds(const struct target *target, const struct hg_shim_state *former,
                     const struct hg_shim_state *state) {
    static const char kind[] = "anon_inode:[timerfd]";
    char link[sizeof(kind)];
    struct retiming retiming = {.target = target, .former = former, .state = state};
    DIR *files = fdopendir(open_proc(target->tid, "fd", O_RDONLY | O_DIRECTORY));
    if (!files)
        return;
    retiming.timers = recorded_timers(&target->process, HG_CALL_TIMERFD, &retiming.count);
    for (struct dirent *file; (file = readdir(files));)
        if (file->d_type == DT_LNK &&
            readlinkat(dirfd(files), file->d_name, link, sizeof(link)) == sizeof(kind) - 1 &&
            !memcmp(link, kind, sizeof(kind) - 1))
            retime_timerfd(&retiming, atoi(file->d_name));
    free(retiming.timers);
    closedir(files);
}
