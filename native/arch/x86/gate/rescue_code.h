/*
 * The call instruction by which the gate has a thread make calls. Should the gate die meanwhile,
 * what follows it gives the thread back its signal mask and its registers.
 */
#pragma once

#include "../../../abi/deadlines.h"
#include "../instructions.h"
#include "../register_numbers.h"
#include "registers.h"

#define RESCUE_CODE_BYTES 192

HG_INLINE void put_constant(struct hg_pen *pen, u32 target, u64 value, bool compat) {
    if (!compat)
        hg_put(pen, target < R8 ? 0x48 : 0x49, 1);
    hg_put(pen, HG_MOVE_CONSTANT + target % 8, 1);
    hg_put(pen, value, hg_word_bytes(compat));
}

HG_INLINE void write_rescue_code(u8 *code, u64 address, registers regs, u64 mask, bool compat) {
    struct hg_pen pen = {code, address};
    u64 mask_address = address + RESCUE_CODE_BYTES - sizeof(mask);
    s64 result = result_of(&regs, compat);
    if (is_in_call(&regs) && hg_was_interrupted(result)) {
        regs.rax = result == -HG_RESTART_BLOCK ? HG_NUMBER(restart_syscall, compat) : regs.orig_rax;
        regs.rip -= HG_CALL_INSTRUCTION_BYTES;
    }
    hg_put(&pen, hg_call_instruction(compat), HG_CALL_INSTRUCTION_BYTES);
    put_constant(&pen, AX, HG_NUMBER(rt_sigprocmask, compat), compat);
    put_constant(&pen, compat ? BX : DI, 2 /* SIG_SETMASK */, compat);
    put_constant(&pen, compat ? CX : SI, mask_address, compat);
    put_constant(&pen, DX, 0, compat);
    put_constant(&pen, compat ? SI : R10, sizeof(mask), compat);
    hg_put(&pen, hg_call_instruction(compat), HG_CALL_INSTRUCTION_BYTES);
    const u64 values[] = {[AX] = regs.rax, [CX] = regs.rcx, [DX] = regs.rdx, [BX] = regs.rbx,
                          [BP] = regs.rbp, [SI] = regs.rsi, [DI] = regs.rdi, [R8] = regs.r8,
                          regs.r9,         regs.r10,        regs.r11};
    for (u32 target = AX; target <= (compat ? DI : R11); target++)
        if (target < BX || target > BP || (compat && target != SP))
            put_constant(&pen, target, values[target], compat);
    hg_put_far_jump(&pen, regs.rip, compat);
    hg_put(&(struct hg_pen){code + RESCUE_CODE_BYTES - sizeof(mask), 0}, mask, sizeof(mask));
}
