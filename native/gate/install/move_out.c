#include "move_out.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../../abi/deadlines.h"
#include "../../arch/x86/calls.h"
#include "../../arch/x86/cpu.h"
#include "../../arch/x86/gate/registers.h"
#include "../../arch/x86/instructions.h"
#include "../../arch/x86/sizes.h"
#include "../base/log.h"
#include "take_over.h"

#define SEARCHED_STACK_BYTES (256 << 10)
#define MOST_STACKS 4

static u64 way_round(const struct jumps *jumps, u64 address) {
    for (const struct jump *jump = jumps->all; jump < jumps->all + jumps->count; jump++)
        if (jump->copy && address > jump->at && address < jump->at + HG_JUMP_BYTES)
            return jump->copy + (address - jump->at);
    return address;
}

/* Gives where a handler on this stack has left another, or 0. */
static u64 move_frames_out(const struct jumps *jumps, const struct target *target, u64 start,
                           u8 *stack) {
    u32 word_bytes = hg_word_bytes(is_compat(target));
    u64 other = 0;
    start &= ~(word_bytes - 1ull);
    ssize_t bytes = pread(target->memory, stack, SEARCHED_STACK_BYTES, start);
    for (ssize_t at = word_bytes; at + SIGNAL_FRAME_WORDS * word_bytes <= bytes; at += word_bytes) {
        u64 address = 0, saved_stack = 0;
        int stack_at;
        if (!is_signal_frame(stack + at, is_compat(target), &stack_at))
            continue;
        memcpy(&address, stack + at, word_bytes);
        memcpy(&saved_stack, stack + at + stack_at * (int)word_bytes, word_bytes);
        if (way_round(jumps, address) != address)
            poke(target, start + at, &(u64){way_round(jumps, address)}, word_bytes);
        if (!other && saved_stack - start >= (u64)bytes)
            other = saved_stack;
    }
    return other;
}

/* A wait for a length is left to the kernel, which alone knows how much of it is left. */
static void restart_at_hook(const struct jump *jump, registers *regs, bool compat) {
    unsigned long args[6];
    if (result_of(regs, compat) == -HG_RESTART_BLOCK) {
        u32 number =
            number_of(regs) == HG_NUMBER(restart_syscall, compat) ? jump->number : number_of(regs);
        get_arguments(regs, args, compat);
        if (!hg_waits_on_wall_clock(hg_name_call(number, compat) & ~HG_OLDER_CALL, args))
            return;
        set_number(regs, number);
        set_result(regs, -HG_RESTART_NO_HANDLER);
    } else if (!hg_name_call(number_of(regs), compat)) {
        return;
    }
    set_instruction_address(regs, jump->restart);
}

void move_out(const struct jumps *jumps, const struct target *target, struct tracee *thread) {
    registers *regs = &thread->regs;
    u8 *stack = malloc(SEARCHED_STACK_BYTES);
    u64 start = stack_address(regs);
    if (!stack)
        die("allocate memory");
    for (int count = 0; start && count < MOST_STACKS; count++)
        start = move_frames_out(jumps, target, start, stack);
    free(stack);
    bool was_interrupted =
        is_in_call(regs) && hg_was_interrupted(result_of(regs, is_compat(target)));
    u64 address = instruction_address(regs);
    set_instruction_address(regs, way_round(jumps, address));
    for (const struct jump *jump = jumps->all; jump < jumps->all + jumps->count; jump++) {
        if (was_interrupted && address == jump->call + HG_CALL_INSTRUCTION_BYTES &&
            !has_timed_call(thread))
            restart_at_hook(jump, regs, is_compat(target));
        else if (!was_interrupted && address == jump->call)
            set_instruction_address(regs, jump->restart - HG_CALL_INSTRUCTION_BYTES);
    }
    store_registers(thread);
}
