/* A stopped thread's registers, as ptrace gives them. */
#pragma once

#include <linux/audit.h>
#include <sys/user.h>

#include "../calls.h"
#include "../cpu.h"

typedef struct user_regs_struct registers;

HG_INLINE u64 instruction_address(const registers *regs) {
    return regs->rip;
}

HG_INLINE void set_instruction_address(registers *regs, u64 address) {
    regs->rip = address;
}

HG_INLINE u64 stack_address(const registers *regs) {
    return regs->rsp;
}

HG_INLINE void set_stack_address(registers *regs, u64 address) {
    regs->rsp = address;
}

HG_INLINE bool is_in_call(const registers *regs) {
    return (s32)regs->orig_rax >= 0;
}

HG_INLINE s64 result_of(const registers *regs, bool compat) {
    return compat ? (s32)regs->rax : (s64)regs->rax;
}

HG_INLINE void set_result(registers *regs, s64 result) {
    regs->rax = result;
}

HG_INLINE u32 kind_of_call(bool compat) {
    return compat ? AUDIT_ARCH_I386 : AUDIT_ARCH_X86_64;
}

HG_INLINE u32 number_of(const registers *regs) {
    return regs->orig_rax;
}

HG_INLINE void set_number(registers *regs, u32 number) {
    regs->orig_rax = number;
}

HG_INLINE void get_arguments(const registers *regs, unsigned long *args, bool compat) {
    const u64 native[] = {regs->rdi, regs->rsi, regs->rdx, regs->r10, regs->r8, regs->r9};
    const u32 narrow[] = {regs->rbx, regs->rcx, regs->rdx, regs->rsi, regs->rdi, regs->rbp};
    for (u32 index = 0; index < HG_COUNT(native); index++)
        args[index] = compat ? narrow[index] : native[index];
}

/* Makes the thread's next instruction this call, by the call instruction at `place`. */
HG_INLINE void set_up_call(registers *regs, u64 place, u32 number, const u64 *args, bool compat) {
    if (compat) {
        regs->rbx = args[0], regs->rcx = args[1], regs->rdx = args[2];
        regs->rsi = args[3], regs->rdi = args[4], regs->rbp = args[5];
    } else {
        regs->rdi = args[0], regs->rsi = args[1], regs->rdx = args[2];
        regs->r10 = args[3], regs->r8 = args[4], regs->r9 = args[5];
    }
    regs->rip = place;
    regs->rax = number;
    regs->orig_rax = -1;
}

/* For PTRACE_POKEUSER, by a tracer of that kind. */
HG_INLINE u32 instruction_address_offset(bool compat) {
    return compat ? 12 * sizeof(u32) : offsetof(registers, rip);
}

#define SIGNAL_FRAME_WORDS 5

/*
 * Recognises the registers that the kernel saved for a signal's handler, by their segments. `words`
 * has SIGNAL_FRAME_WORDS from the instruction address on; the stack pointer is at word `stack_at`.
 */
HG_INLINE bool is_signal_frame(const u8 *words, bool compat, int *stack_at) {
    const u16 *halves = (const u16 *)words;
    *stack_at = compat ? 3 : -1;
    return compat ? halves[2] == 0x23 && halves[8] == 0x2b
                  : halves[8] == 0x33 && halves[11] == 0x2b;
}
