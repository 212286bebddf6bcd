#include "prologues.h"

#include <Zydis/Zydis.h>
#include <string.h>

#define VSYSCALL_BYTES 24
#define POP 0x58

static u32 target_of_branch(const u8 *vdso, u32 at) {
    u32 distance;
    memcpy(&distance, vdso + at + 1, sizeof(distance));
    return at + HG_JUMP_BYTES + distance;
}

bool is_redirected(const u8 *vdso, u32 size, u32 routine) {
    return routine <= size - HG_JUMP_BYTES && vdso[routine] == HG_JUMP &&
           target_of_branch(vdso, routine) >= size;
}

/* i386 code learns its own address by a call; the copy is given the original's as a constant. */
static bool copy_address_call(const u8 *vdso, u32 size, u64 address, u32 at, struct hg_pen *pen) {
    u32 callee = target_of_branch(vdso, at);
    /* clang calls the next instruction, which is a pop. */
    if (callee == at + HG_JUMP_BYTES && callee < size && (vdso[callee] & ~7) == POP) {
        hg_put(pen, HG_PUSH | (address + callee) << 8, HG_JUMP_BYTES);
        return true;
    }
    const u8 *code = vdso + (callee <= size - 4 ? callee : 0); /* mov (%esp), REGISTER */
    if (code[0] != 0x8b || (code[1] & 0xc7) != 0x04 || code[2] != 0x24)
        return false;
    hg_put(pen, (HG_MOVE_CONSTANT + (code[1] >> 3)) | (address + at + HG_JUMP_BYTES) << 8,
           HG_JUMP_BYTES);
    return true;
}

static bool copy_instruction(const u8 *code, u64 from, const ZydisDecodedInstruction *instruction,
                             struct hg_pen *pen) {
    bool is_branch = instruction->raw.imm[0].is_relative;
    u32 field = is_branch ? instruction->raw.imm[0].offset : instruction->raw.disp.offset, distance;
    memcpy(pen->next, code, instruction->length);
    if (instruction->attributes & ZYDIS_ATTRIB_IS_RELATIVE) {
        if ((is_branch ? instruction->raw.imm[0].size : instruction->raw.disp.size) != 32)
            return false;
        memcpy(&distance, code + field, sizeof(distance));
        distance += from - pen->address;
        memcpy(pen->next + field, &distance, sizeof(distance));
    }
    pen->next += instruction->length, pen->address += instruction->length;
    return instruction->meta.category != ZYDIS_CATEGORY_CALL;
}

bool move_prologue(const u8 *vdso, u32 size, u64 address, u32 routine, struct hg_pen *pen,
                   bool compat) {
    ZydisDecoder decoder;
    ZydisDecodedInstruction instruction;
    ZydisDecoderInit(&decoder, compat ? ZYDIS_MACHINE_MODE_LEGACY_32 : ZYDIS_MACHINE_MODE_LONG_64,
                     compat ? ZYDIS_STACK_WIDTH_32 : ZYDIS_STACK_WIDTH_64);
    u32 at = routine;
    for (; at < routine + HG_JUMP_BYTES; at += instruction.length) {
        if (at >= size || ZYAN_FAILED(ZydisDecoderDecodeInstruction(&decoder, NULL, vdso + at,
                                                                    size - at, &instruction)))
            return false;
        bool copied = compat && vdso[at] == HG_CALL
                          ? copy_address_call(vdso, size, address, at, pen)
                          : copy_instruction(vdso + at, address + at, &instruction, pen);
        if (!copied)
            return false;
    }
    hg_put_jump(pen, address + at);
    return true;
}

const u8 *find_restart_place(const u8 *vdso, u32 size, u64 vsyscall) {
    u16 instruction = hg_call_instruction(true);
    if (vsyscall >= size - VSYSCALL_BYTES)
        return NULL;
    return memmem(vdso + vsyscall, VSYSCALL_BYTES, &instruction, sizeof(instruction));
}
