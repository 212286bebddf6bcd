#include "inject.h"

#include <errno.h>
#include <linux/rseq.h>

#include "../../abi/boot.h"
#include "../../arch/x86/gate/registers.h"
#include "../../arch/x86/sizes.h"
#include "../../now.h"
#include "legacy.h"

#define CALL_TIMEOUT_NS (5000 * NS_PER_MS)
#define MOST_TURNS 8

_Static_assert(RESCUE_CODE_BYTES <= 2 * HG_PATH_BYTES, "it takes the place of the paths");

static u64 place_for_rescue_code(const struct target *target) {
    if (has_legacy_shim(target))
        return target->process.vdso + LEGACY_SPARE_AT;
    return vdso_end(target) - sizeof(struct hg_boot) + offsetof(struct hg_boot, runtime_path);
}

/* A stop of the whole process, or its end, takes a turn of its own. */
static bool run_to_call_stop(struct tracee *tracee) {
    enum stop stop = AT_INTERRUPT;
    for (int turn = 0; turn < MOST_TURNS && stop != AT_CALL && stop != ENDED && stop != NOT_YET;
         turn++) {
        /* A signal that is passed on while it is blocked goes back into the queue. */
        ptrace(PTRACE_SYSCALL, tracee->tid, 0, tracee->signal);
        tracee->signal = 0;
        stop = await_stop_within(tracee, CALL_TIMEOUT_NS);
    }
    return stop == AT_CALL;
}

/* The kernel would do this on the thread's way back, but a call in between makes it forget. */
static void abort_restartable_sequence(const struct target *target, struct tracee *tracee) {
    struct __ptrace_rseq_configuration registered = {0};
    struct rseq_cs sequence;
    u64 current = 0;
    ptrace(PTRACE_GET_RSEQ_CONFIGURATION, tracee->tid, sizeof(registered), &registered);
    if (registered.rseq_abi_pointer &&
        peek(target, registered.rseq_abi_pointer + offsetof(struct rseq, rseq_cs), &current,
             sizeof(current)) &&
        current && peek(target, current, &sequence, sizeof(sequence)) &&
        instruction_address(&tracee->regs) - sequence.start_ip < sequence.post_commit_offset)
        set_instruction_address(&tracee->regs, sequence.abort_ip);
}

/* Another thread can swap the rescue code for its own, to have that run without the filter. */
static bool is_entering_ours(struct tracee *tracee, u32 number, const u64 *args) {
    struct __ptrace_syscall_info call;
    bool is_ours = is_entering(tracee, number, &call);
    for (u32 index = 0; index < HG_COUNT(call.entry.args); index++)
        is_ours = is_ours && (tracee->is_compat ? (u32)(call.entry.args[index] ^ args[index])
                                                : call.entry.args[index] ^ args[index]) == 0;
    return is_ours;
}

enum hg_fault begin_injecting(struct injector *injector, const struct target *target,
                              struct tracee *tracee) {
    u8 code[RESCUE_CODE_BYTES] = {0};
    *injector = (struct injector){target, tracee, place_for_rescue_code(target), 0, false, {0}};
    tracee->is_compat = is_compat(target);
    if (target->facts.is_filtered && !suspend_filter(tracee, true))
        return HG_FILTERED;
    if (tracee->is_in_exec && !(run_to_call_stop(tracee) && read_registers(tracee)))
        return HG_GATE_LATE;
    if (!peek(target, injector->place, injector->covered, sizeof(code)))
        return HG_NO_VDSO;
    abort_restartable_sequence(target, tracee);
    ptrace(PTRACE_GETSIGMASK, tracee->tid, sizeof(injector->mask), &injector->mask);
    write_rescue_code(code, injector->place, tracee->regs, injector->mask, is_compat(target));
    return poke(target, injector->place, code, sizeof(code)) ? HG_NO_FAULT : HG_WRITE_REFUSED;
}

s64 inject(struct injector *injector, u32 number, const u64 *args) {
    struct tracee *tracee = injector->tracee;
    bool compat = is_compat(injector->target);
    registers regs = tracee->regs;
    set_up_call(&regs, injector->place, number, args, compat);
    if (!injector->is_lost && !ptrace(PTRACE_SETREGS, tracee->tid, 0, &regs)) {
        swap_signal_mask(tracee, ~0ull);
        if (run_to_call_stop(tracee) &&
            (!injector->target->facts.is_filtered || is_entering_ours(tracee, number, args)) &&
            run_to_call_stop(tracee) && !ptrace(PTRACE_GETREGS, tracee->tid, 0, &regs)) {
            s64 result = result_of(&regs, compat);
            return compat && result < -HG_PAGE_BYTES ? (u32)result : result;
        }
    }
    suspend_filter(tracee, false);
    injector->is_lost = true;
    return -ESRCH;
}

/* A thread that is lost, as in a frozen cgroup, comes back by the rescue code. */
void end_injecting(struct injector *injector) {
    swap_signal_mask(injector->tracee, injector->mask);
    store_registers(injector->tracee);
    if (!injector->is_lost)
        poke(injector->target, injector->place, injector->covered, sizeof(injector->covered));
}
