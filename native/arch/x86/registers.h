/* A stopped thread's registers, as ptrace gives them. */
#pragma once

#include <sys/user.h>

#include "../../../bpf/hourglass.h"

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

HG_INLINE bool is_in_call(const registers *regs) {
    return (s32)regs->orig_rax >= 0;
}

HG_INLINE s64 result_of(const registers *regs, bool compat) {
    return compat ? (s32)regs->rax : (s64)regs->rax;
}

HG_INLINE void set_result(registers *regs, s64 result) {
    regs->rax = result;
}

/* True when the thread is on its way back from this call, or from the kernel's restart of it. */
HG_INLINE bool is_leaving_call(const registers *regs, const struct hg_call *call) {
    return regs->rip == call->ip && regs->rsp == call->sp &&
           ((u32)regs->orig_rax == call->number ||
            (u32)regs->orig_rax == hg_restart_number(call->compat));
}

/* True when the thread's next instruction has the kernel go on with this interrupted call. */
HG_INLINE bool is_about_to_resume(const registers *regs, const struct hg_call *call) {
    return regs->rip == call->ip - HG_CALL_INSTRUCTION_BYTES && regs->rsp == call->sp &&
           regs->rax == hg_restart_number(call->compat);
}

HG_INLINE u16 sigtimedwait_number(bool compat) {
    return compat ? 177 : 128;
}

HG_INLINE void set_arguments(registers *regs, const struct hg_call *call) {
    const u64 *args = call->args;
    if (call->compat) {
        regs->rbx = args[0], regs->rcx = args[1], regs->rdx = args[2];
        regs->rsi = args[3], regs->rdi = args[4], regs->rbp = args[5];
    } else {
        regs->rdi = args[0], regs->rsi = args[1], regs->rdx = args[2];
        regs->r10 = args[3], regs->r8 = args[4], regs->r9 = args[5];
    }
}

/* As if a signal had interrupted the call: the kernel then starts it afresh, or gives EINTR. */
HG_INLINE void set_interrupted(registers *regs, const struct hg_call *call) {
    set_arguments(regs, call);
    regs->orig_rax = call->number;
    regs->rax = -(s64)call->restart;
}

/* Makes the thread's next instruction this call. */
HG_INLINE void set_up_call(registers *regs, const struct hg_call *call) {
    set_arguments(regs, call);
    regs->rip = call->ip - HG_CALL_INSTRUCTION_BYTES;
    regs->rax = call->number;
    regs->orig_rax = -1;
}

HG_INLINE bool is_call_instruction(const u8 *code, bool compat) {
    return compat ? code[0] == 0xcd && code[1] == 0x80 : code[0] == 0x0f && code[1] == 0x05;
}
