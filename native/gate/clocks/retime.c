#include "retime.h"

#include <stdlib.h>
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

static bool is_in_wait(const struct target *target, const struct runtime *runtime, u64 sp) {
    u64 return_address = 0;
    peek(target, sp, &return_address, hg_word_bytes(is_compat(target)));
    return return_address == runtime->address + runtime->directory.after_wait;
}

/* False when it may have looked at the old clock, and not begun its wait yet. */
static bool end_wait(const struct target *target, const struct runtime *runtime, registers *regs) {
    const struct hg_directory *directory = &runtime->directory;
    u64 address = instruction_address(regs), again = runtime->address + directory->wait_again;
    s64 result = result_of(regs, is_compat(target));
    u16 instruction = 0;
    if (!is_in_wait(target, runtime, stack_address(regs)))
        return address < runtime->address + directory->waits_begin ||
               address >= runtime->address + directory->waits_end;
    peek(target, address, &instruction, sizeof(instruction));
    if (is_in_call(regs) && hg_was_interrupted(result)) {
        set_instruction_address(regs, again);
        set_result(regs, result == -HG_RESTART_BLOCK ? -HG_RESTART_NO_HANDLER : result);
    } else if (instruction == hg_call_instruction(is_compat(target))) {
        set_instruction_address(regs, again - HG_CALL_INSTRUCTION_BYTES);
    }
    return true;
}

static void interrupt_wait(const struct target *target, const struct runtime *runtime,
                           const struct hg_thread *thread) {
    struct tracee tracee;
    u8 has_waited = false;
    PEEK_STATE(target, runtime, has_waited, &has_waited);
    bool waits = thread->flags & HG_IS_WAITING;
    if (!has_waited || (waits && !is_in_wait(target, runtime, thread->sp)))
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
        bool is_done = end_wait(target, runtime, &tracee.regs);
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
