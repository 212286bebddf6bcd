#include "retime.h"

#include <stdlib.h>
#include <unistd.h>

#include "../../abi/deadlines.h"
#include "../../abi/runtime.h"
#include "../../arch/x86/gate/registers.h"
#include "../../arch/x86/instructions.h"
#include "../../arch/x86/sizes.h"
#include "../install/runtime_state.h"
#include "../install/take_over.h"
#include "../kernel/maps.h"
#include "../process/expiry.h"
#include "../process/target.h"
#include "../process/tracee.h"
#include "../process/waiting.h"
#include "rings.h"
#include "timers.h"

#define MOST_CATCHES 100

bool find_wait(const struct hg_process *process, u32 tid, u64 sp, struct hg_wait *wait) {
    struct waiting waiting;
    if (!find_waiting(process, tid, sp, &waiting) || !waiting.note)
        return false;
    *wait = waiting.wait;
    return true;
}

/* False when it may have looked at the old clock, and not begun its wait yet. */
static bool end_wait(const struct target *target, const struct runtime *runtime,
                     struct tracee *tracee) {
    const struct hg_directory *directory = &runtime->directory;
    registers *regs = &tracee->regs;
    u64 address = instruction_address(regs);
    struct waiting waiting;
    u16 instruction = 0;
    if (!find_waiting(&target->process, tracee->tid, stack_address(regs), &waiting))
        return address < runtime->address + directory->waits_begin ||
               address >= runtime->address + directory->waits_end;
    /* One that was in the kernel has been sent on by its catching. */
    peek(target, address, &instruction, sizeof(instruction));
    if (instruction == hg_call_instruction(is_compat(target)))
        set_instruction_address(regs, waiting.again - HG_CALL_INSTRUCTION_BYTES);
    return true;
}

/* False when it must be caught again. */
static bool end_or_take_over(const struct target *target, const struct runtime *runtime,
                             struct tracee *tracee) {
    find_expiry(tracee, target);
    enum hg_fault fault = take_over(target, runtime, tracee);
    if (fault)
        report_fault(target->process.pid, fault);
    return end_wait(target, runtime, tracee) &&
           (tracee->is_in_group_stop || !may_be_passing_hook(target, runtime, tracee));
}

/* Only before its first track can a wait have begun that the runtime has not timed. */
static bool has_new_track(const struct runtime *runtime, const struct hg_thread *thread) {
    return thread->flags & HG_MAY_HAVE_NEW_TRACK && runtime->head.track_choice == 1 &&
           !runtime->head.tracks[2];
}

/* An interruption would cut short a write, for one, so it takes a timeout to be worth that. */
static bool has_timeout(const struct hg_thread *thread) {
    struct hg_inspection now;
    return thread->flags & HG_HAS_TIMEOUT || (inspect(thread->tid, &now) && now.sleep.expiry_ns);
}

static void interrupt_wait(const struct target *target, const struct runtime *runtime,
                           const struct hg_thread *thread) {
    struct waiting waiting;
    u8 has_waited = false;
    bool waits = thread->flags & HG_IS_WAITING;
    bool has_note =
        waits && find_waiting(&target->process, thread->tid, thread->sp, &waiting) && waiting.note;
    bool takes_over = has_new_track(runtime, thread) && !has_note;
    if (!waits)
        PEEK_STATE(target, runtime, has_waited, &has_waited);
    if (waits ? !has_note && !(takes_over && has_timeout(thread)) : !has_waited && !takes_over)
        return;
    for (int attempt = 0; attempt < MOST_CATCHES; attempt++) {
        struct tracee tracee = {.tid = thread->tid};
        if (takes_over)
            look_at_sleep(&tracee);
        enum seizure seizure = catch_prepared(&tracee, target);
        if (seizure == TRACED_BY_OTHER || seizure == SEIZE_REFUSED) {
            if (waits && (takes_over || !runtime->head.is_sliced))
                report_fault(thread->pid, fault_of(seizure));
            POKE_STATE(target, runtime, head.is_sliced, &(u8){true});
        }
        if (seizure == TRACED_BY_GATE && waits)
            break;
        if (seizure != SEIZED)
            return;
        bool is_done = takes_over ? end_or_take_over(target, runtime, &tracee)
                                  : end_wait(target, runtime, &tracee);
        let_go(&tracee);
        if (is_done)
            return;
        usleep(attempt);
    }
    if (is_alive(target) && find_tracer(thread->tid, false) != GONE)
        report_fault(thread->pid, HG_GATE_LATE);
}

void retime_thread(const struct hg_thread *thread) {
    struct target target;
    struct runtime runtime;
    if (!open_target(&target, thread->pid, thread->tid))
        return;
    if (thread->flags & HG_HAS_RINGS)
        check_rings(&target);
    if (thread->flags & HG_HAS_TIMERS)
        follow_change(&target, thread->flags);
    /* One that has not started yet has no runtime to find, and no wait. */
    runtime = (struct runtime){.address = target.process.runtime};
    if (thread->flags & (HG_IS_WAITING | HG_IS_RUNNING) &&
        PEEK_STATE(&target, &runtime, head, &runtime.head) &&
        peek(&target, runtime.address, &runtime.directory, sizeof(runtime.directory)))
        interrupt_wait(&target, &runtime, thread);
    close_target(&target);
}

void retime_waits_of(u32 pid) {
    size_t bytes;
    struct hg_thread *threads = iterate(HG_PROGRAM_find_retimed, (struct walk){.pid = pid}, &bytes);
    for (struct hg_thread *thread = threads; thread < threads + bytes / sizeof(*thread); thread++) {
        thread->flags &= ~(HG_HAS_TIMERS | HG_HAS_RINGS);
        retime_thread(thread);
    }
    free(threads);
}

void interrupt_thread(u32 pid, u32 tid, u64 sp) {
    retime_thread(&(struct hg_thread){.pid = pid, .tid = tid, .flags = HG_IS_WAITING, .sp = sp});
}
