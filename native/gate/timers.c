/* Sets a timer again, after its own call has set it to a private time. */
#include "timers.h"

/* This near to its deadline, a timer may or may not have fired. */
#define FIRING_NS (10 * NS_PER_MS)
#define LIBC_TIMER_SIGNAL 32

size_t translate_timer(struct timer *timer, const struct hg_shim_state *state,
                       const struct hg_call *format, void *setting) {
    timer->real_ns = real_deadline(state, timer->call.clock, timer->deadline_ns);
    timer->real_interval_ns = real_interval(state, timer->interval_ns);
    size_t half = write_timespec(format, setting, timer->real_interval_ns);
    return half + write_timespec(format, (char *)setting + half, timer->real_ns);
}

struct timer timer_of(const struct hg_process *process) {
    return (struct timer){
        .pid = process->pid, .start_ns = process->start_ns, .exec_id = process->exec_id};
}

/* False when the timer fired too soon, and another thread has its signal already. */
static bool undo_early_expiry(const struct target *target, struct tracee *tracee,
                              const struct timer *timer, const struct hg_shim_state *state) {
    s64 now = real_now(timer->call.clock);
    if (timer->deadline_ns > now + FIRING_NS ||
        real_deadline(state, timer->call.clock, timer->deadline_ns) <= now)
        return true;
    return withdraw_signal(target, tracee, &timer->call) || timer->deadline_ns >= now - FIRING_NS;
}

/* The C library's thread takes the signal by sigwaitinfo, from which BPF keeps an early one. */
static bool notifies_by_thread(const struct hg_request *request) {
    char timers[8192], entry[48];
    read_proc(request->pid, "timers", timers, sizeof(timers));
    snprintf(entry, sizeof(entry), "ID: %u\nsignal: %d/", (u32)request->call.args[0],
             LIBC_TIMER_SIGNAL);
    return strstr(timers, entry);
}

void arm_timer(const struct target *target, const struct hg_request *request,
               struct tracee *tracee) {
    struct timer timer = timer_of(&target->process);
    struct hg_shim_state state;
    char setting[2 * sizeof(struct hg_time)];
    size_t half = timespec_bytes(&request->call);
    if (!peek(target, request->call.deadline_address, setting, 2 * half))
        return;
    timer.call = request->call;
    timer.interval_ns = read_timespec(&timer.call, setting);
    timer.deadline_ns = read_timespec(&timer.call, setting + half);
    struct process_lock lock;
    bool locked = lock_process(&lock, request->pid);
    read_shim_state(target, &state);
    if (timer.call.kind == HG_CALL_TIMERFD) {
        set_timerfd(&timer, &state, 0);
    } else {
        if (request->harmless_sec && !undo_early_expiry(target, tracee, &timer, &state) &&
            !notifies_by_thread(request))
            note_fault(request->pid, HG_GATE_LATE);
        set_posix_timer(target, tracee, &timer, &state);
    }
    if (locked)
        unlock_process(&lock);
}

void forget_timer(const struct hg_request *request) {
    erase_timer(request->pid, &request->call);
}
