#include "retime.h"

#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#include "../../abi/deadlines.h"
#include "../../abi/runtime.h"
#include "../../arch/x86/cpu.h"
#include "../../arch/x86/gate/registers.h"
#include "../../arch/x86/instructions.h"
#include "../../arch/x86/sizes.h"
#include "../install/runtime_state.h"
#include "../kernel/maps.h"
#include "../process/target.h"
#include "../process/tracee.h"
#include "timers.h"

#define MOST_CATCHES 100

static u64 waiting_word(const u8 *stack, enum hg_waiting_word which, bool compat) {
    u64 word = 0;
    memcpy(&word, stack + which * hg_word_bytes(compat), hg_word_bytes(compat));
    return word;
}

bool find_wait(const struct hg_process *process, u32 tid, u64 sp, struct hg_wait *wait) {
    bool compat = process->flags & HG_COMPAT;
    u8 stack[HG_WAITING_WORDS * sizeof(u64)];
    struct hg_directory directory;
    size_t bytes = HG_WAITING_WORDS * hg_word_bytes(compat);
    struct iovec here[] = {{stack, bytes}, {&directory, sizeof(directory)}};
    struct iovec there[] = {{(void *)sp, bytes}, {(void *)process->runtime, sizeof(directory)}};
    if (process_vm_readv(tid, here, 2, there, 2, 0) != (ssize_t)(bytes + sizeof(directory)) ||
        waiting_word(stack, HG_WAITING_RETURN, compat) != process->runtime + directory.after_wait)
        return false;
    here[0] = (struct iovec){wait, sizeof(*wait)};
    there[0] = (struct iovec){(void *)waiting_word(stack, HG_WAITING_NOTE, compat), sizeof(*wait)};
    return there[0].iov_base && process_vm_readv(tid, here, 1, there, 1, 0) == sizeof(*wait);
}

enum waiting { ELSEWHERE, WITHOUT_DEADLINE, WITH_DEADLINE };

static enum waiting how_it_waits(const struct target *target, const struct runtime *runtime,
                                 u64 sp) {
    bool compat = is_compat(target);
    u8 stack[HG_WAITING_WORDS * sizeof(u64)];
    if (!peek(target, sp, stack, HG_WAITING_WORDS * hg_word_bytes(compat)) ||
        waiting_word(stack, HG_WAITING_RETURN, compat) !=
            runtime->address + runtime->directory.after_wait)
        return ELSEWHERE;
    return waiting_word(stack, HG_WAITING_NOTE, compat) ? WITH_DEADLINE : WITHOUT_DEADLINE;
}

/* False when it may have looked at the old clock, and not begun its wait yet. */
static bool end_wait(const struct target *target, const struct runtime *runtime,
                     struct tracee *tracee) {
    const struct hg_directory *directory = &runtime->directory;
    registers *regs = &tracee->regs;
    u64 address = instruction_address(regs), again = runtime->address + directory->wait_again;
    u16 instruction = 0;
    if (!how_it_waits(target, runtime, stack_address(regs)))
        return address < runtime->address + directory->waits_begin ||
               address >= runtime->address + directory->waits_end;
    peek(target, address, &instruction, sizeof(instruction));
    if (can_restart(tracee))
        restart_at(tracee, again);
    else if (instruction == hg_call_instruction(is_compat(target)))
        set_instruction_address(regs, again - HG_CALL_INSTRUCTION_BYTES);
    return true;
}

static void interrupt_wait(const struct target *target, const struct runtime *runtime,
                           const struct hg_thread *thread) {
    struct tracee tracee;
    u8 has_waited = false;
    PEEK_STATE(target, runtime, has_waited, &has_waited);
    bool waits = thread->flags & HG_IS_WAITING;
    if (!has_waited || (waits && how_it_waits(target, runtime, thread->sp) != WITH_DEADLINE))
        return;
    for (int attempt = 0; attempt < MOST_CATCHES; attempt++) {
        enum seizure seizure = catch_running(&tracee, target, thread->tid);
        if (seizure == TRACED_BY_OTHER || seizure == SEIZE_REFUSED) {
            if (waits && !runtime->head.is_sliced)
                report_fault(thread->pid, fault_of(seizure));
            POKE_STATE(target, runtime, head.is_sliced, &(u8){true});
        }
        if (seizure == TRACED_BY_GATE && waits)
            break;
        if (seizure != SEIZED)
            return;
        bool is_done = end_wait(target, runtime, &tracee);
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
        thread->flags &= ~HG_HAS_TIMERS;
        retime_thread(thread);
    }
    free(threads);
}

void interrupt_thread(u32 pid, u32 tid, u64 sp) {
    retime_thread(&(struct hg_thread){.pid = pid, .tid = tid, .flags = HG_IS_WAITING, .sp = sp});
}
