/* Sets a timer again, after its own call has set it to a private time. */
#include "timers.h"

#define FIRING_NS (10 * NS_PER_MS) /* A timer this late has certainly fired. */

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

static bool fired_early(const struct timer *timer, const struct hg_shim_state *state) {
    s64 now = real_now(timer->call.clock);
    return timer->deadline_ns < now - FIRING_NS &&
           real_deadline(state, timer->call.clock, timer->deadline_ns) > now;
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
        if (request->may_have_fired && fired_early(&timer, &state) &&
            !withdraw_signal(target, tracee, &timer.call))
            note_fault(request->pid, HG_GATE_LATE);
        set_posix_timer(target, tracee, &timer, &state);
    }
    if (locked)
        unlock_process(&lock);
}

void forget_timer(const struct hg_request *request) {
    erase_timer(request->pid, &request->call);
}
