/* A POSIX timer can be set only from inside its process, so the gate borrows a thread. */
#include "timers.h"

#define CATCH_TRIES 20
#define CATCH_PAUSE_US 100

void set_posix_timer(const struct target *target, struct tracee *tracee, struct timer *timer,
                     const struct hg_shim_state *state) {
    struct hg_time setting[2];
    struct hg_call call = timer->call;
    u8 code[HG_CALL_INSTRUCTION_BYTES];
    s64 result;
    call.args[2] = hg_scratch_address(stack_address(&tracee->regs));
    call.args[3] = 0;
    if (peek(target, call.ip - sizeof(code), code, sizeof(code)) &&
        is_call_instruction(code, call.compat) &&
        poke(target, call.args[2], setting, translate_timer(timer, state, &call, setting)) &&
        inject_call(tracee, &call, &result) && !result)
        record_timer(timer);
    else
        erase_timer(timer->pid, &call);
}

/* The number of the timer's signal if that is the next of its kind in line; otherwise 0. */
static int queued_signal(const struct tracee *tracee, int timer_id) {
    siginfo_t info;
    u64 seen = 0;
    for (int of_process = 0; of_process < 2; of_process++)
        for (u32 index = 0; peek_signal(tracee, of_process, index, &info); index++) {
            u64 bit = 1ull << (info.si_signo - 1) % 64;
            if (info.si_code == SI_TIMER && info.si_timerid == timer_id)
                return seen & bit ? 0 : info.si_signo;
            seen |= bit;
        }
    return 0;
}

bool withdraw_signal(const struct target *target, struct tracee *tracee,
                     const struct hg_call *setting) {
    u64 scratch = hg_scratch_address(setting->sp), words[4] = {0};
    struct hg_call disarm = *setting, take = *setting;
    s64 result;
    disarm.args[2] = scratch;
    disarm.args[3] = 0;
    if (!poke(target, scratch, words, sizeof(words)) || !inject_call(tracee, &disarm, &result))
        return false;
    int signal = queued_signal(tracee, setting->args[0]);
    words[0] = signal ? 1ull << (signal - 1) : 0;
    take.number = sigtimedwait_number(take.compat);
    memcpy(take.args, (u64[]){scratch, 0, scratch + sizeof(u64), sizeof(u64)}, 4 * sizeof(u64));
    return signal && poke(target, scratch, words, sizeof(u64)) &&
           inject_call(tracee, &take, &result);
}

static void set_posix_timers(struct tracee *tracee) {
    struct process_lock lock;
    struct target target;
    struct hg_shim_state state;
    size_t count;
    if (!lock_process(&lock, tracee->pid))
        return;
    if (open_target(&target, tracee->pid, tracee->tid)) {
        struct timer *timers = recorded_timers(&target.process, HG_CALL_TIMER, &count);
        read_shim_state(&target, &state);
        for (size_t index = 0; index < count; index++)
            set_posix_timer(&target, tracee, &timers[index], &state);
        free(timers);
        close_target(&target);
    }
    unlock_process(&lock);
}

/* Zeroes the thread's id when it has done the work. */
static void *catch_and_set(void *context) {
    struct hg_unsettled *thread = context;
    struct tracee tracee;
    if (catch_running(&tracee, thread->pid, thread->tid, true) != CAUGHT)
        return NULL;
    set_posix_timers(&tracee);
    let_go(&tracee);
    thread->tid = 0;
    return NULL;
}

void retime_posix_timers(const struct hg_process *process, u32 tid) {
    struct hg_unsettled thread = {.pid = process->pid, .tid = tid};
    if (!has_timers(process, HG_CALL_TIMER))
        return;
    if (caught)
        return set_posix_timers(caught);
    for (int attempt = 0; attempt < CATCH_TRIES && thread.tid; attempt++) {
        usleep(attempt * CATCH_PAUSE_US);
        run_in_own_thread(catch_and_set, &thread);
    }
}
