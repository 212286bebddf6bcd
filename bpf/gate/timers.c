#include <dirent.h>
#include <linux/kcmp.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>

#include "timers.h"

#define SET_TICKS _IOW('T', 0, u64)
#define SAME_DEADLINE_NS (50 * NS_PER_MS)
#define CATCH_TRIES 20

static size_t translate(struct timer *timer, const struct hg_shim_state *state,
                        const struct hg_call *format, void *setting) {
    timer->real_ns = real_deadline(state, timer->call.clock, timer->deadline_ns);
    timer->real_interval_ns = real_interval(state, timer->interval_ns);
    size_t half = write_timespec(format, setting, timer->real_interval_ns);
    return half + write_timespec(format, (char *)setting + half, timer->real_ns);
}

/* Setting a timerfd drops the expiries that have not been read, so `ticks` are put back. */
static void set_timerfd(struct timer *timer, const struct hg_shim_state *state, u64 ticks) {
    struct itimerspec setting;
    translate(timer, state, &(struct hg_call){0}, &setting);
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

static void set_posix_timer(const struct target *target, struct tracee *tracee, struct timer *timer,
                            const struct hg_shim_state *state) {
    struct hg_time setting[2];
    struct hg_call call = timer->call;
    u8 code[CALL_INSTRUCTION_BYTES];
    s64 result;
    call.args[2] = hg_scratch_address(stack_address(&tracee->regs));
    call.args[3] = 0;
    if (peek(target, call.ip - sizeof(code), code, sizeof(code)) &&
        is_call_instruction(code, call.compat) &&
        poke(target, call.args[2], setting, translate(timer, state, &call, setting)) &&
        inject_call(tracee, &call, &result) && !result)
        record_timer(timer);
    else
        erase_timer(timer->pid, &call);
}

static struct timer timer_of(const struct hg_process *process) {
    return (struct timer){
        .pid = process->pid, .start_ns = process->start_ns, .exec_id = process->exec_id};
}

void arm_timer(const struct target *target, const struct hg_request *request,
               struct tracee *tracee) {
    struct timer timer = timer_of(&target->process);
    struct process_lock lock;
    struct hg_shim_state state;
    char setting[2 * sizeof(struct hg_time)];
    size_t half = request->call.time32 ? 2 * sizeof(s32) : sizeof(struct hg_time);
    if (!peek(target, request->call.deadline_address, setting, 2 * half) ||
        !lock_process(&lock, request->pid))
        return;
    timer.call = request->call;
    timer.interval_ns = read_timespec(&timer.call, setting);
    timer.deadline_ns = read_timespec(&timer.call, setting + half);
    read_shim_state(target, &state);
    if (timer.call.kind == HG_CALL_TIMERFD)
        set_timerfd(&timer, &state, 0);
    else
        set_posix_timer(target, tracee, &timer, &state);
    unlock_process(&lock);
}

void forget_timer(const struct hg_request *request) {
    erase_timer(request->pid, &request->call);
}

struct retiming {
    const struct target *target;
    const struct hg_shim_state *former, *state;
    struct timer *timers;
    size_t count;
};

/* A repeating timer moves on to its next expiry. */
static void skip_past_expiries(struct timer *timer) {
    s64 late_ns = real_now(timer->call.clock) - timer->real_ns;
    if (late_ns < 0 || !timer->real_interval_ns)
        return;
    s64 periods = late_ns / timer->real_interval_ns + 1;
    timer->real_ns += periods * timer->real_interval_ns;
    timer->deadline_ns += periods * timer->interval_ns;
}

static void set_posix_timers(const struct retiming *retiming, struct tracee *tracee) {
    for (size_t index = 0; index < retiming->count; index++)
        if (retiming->timers[index].call.kind == HG_CALL_TIMER)
            set_posix_timer(retiming->target, tracee, &retiming->timers[index], retiming->state);
}

/* Zeroes the count when it has done the work. */
static void *catch_and_set(void *context) {
    struct retiming *retiming = context;
    struct tracee tracee;
    if (catch_running(&tracee, retiming->target->process.pid, retiming->target->tid) != CAUGHT)
        return NULL;
    set_posix_timers(retiming, &tracee);
    let_go(&tracee);
    retiming->count = 0;
    return NULL;
}

static void retime_posix_timers(struct retiming *retiming) {
    if (caught)
        return set_posix_timers(retiming, caught);
    if (traced_tid) {
        catch_and_set(retiming);
        return;
    }
    for (int attempt = 0; attempt < CATCH_TRIES && retiming->count; attempt++) {
        usleep(attempt * 100);
        run_in_own_thread(catch_and_set, retiming);
    }
}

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
        if (known->call.kind == HG_CALL_TIMERFD && (int)known->call.args[0] == fd &&
            llabs(known->real_ns - timer.real_ns) < SAME_DEADLINE_NS)
            return set_timerfd(known, retiming->state, ticks);
    }
    bool is_inherited = !syscall(SYS_kcmp, process->pid, process->parent_pid, KCMP_FILE, fd, fd);
    timer.deadline_ns = private_time(retiming->former, timer.call.clock, timer.real_ns);
    timer.interval_ns = private_interval(retiming->former, timer.real_interval_ns);
    if (!is_inherited)
        set_timerfd(&timer, retiming->state, ticks);
}

static void retime_timerfds(const struct retiming *retiming) {
    static const char kind[] = "anon_inode:[timerfd]";
    char link[sizeof(kind)];
    DIR *files = fdopendir(open_proc(retiming->target->tid, "fd", O_RDONLY | O_DIRECTORY));
    if (!files)
        return;
    for (struct dirent *file; (file = readdir(files));)
        if (file->d_type == DT_LNK &&
            readlinkat(dirfd(files), file->d_name, link, sizeof(link)) == sizeof(kind) - 1 &&
            !memcmp(link, kind, sizeof(kind) - 1))
            retime_timerfd(retiming, atoi(file->d_name));
    closedir(files);
}

void retime_timers(const struct target *target, const struct hg_shim_state *former,
                   const struct hg_shim_state *state) {
    struct retiming retiming = {.target = target, .former = former, .state = state};
    bool has_posix_timers = false;
    retiming.timers = recorded_timers(&target->process, &retiming.count);
    for (size_t index = 0; index < retiming.count; index++) {
        skip_past_expiries(&retiming.timers[index]);
        has_posix_timers |= retiming.timers[index].call.kind == HG_CALL_TIMER;
    }
    retime_timerfds(&retiming);
    if (has_posix_timers)
        retime_posix_timers(&retiming);
    free(retiming.timers);
}
