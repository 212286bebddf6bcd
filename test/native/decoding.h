/* Reads machine code back, one instruction at a time. */
#pragma once

#include <Zydis/Zydis.h>

#include "../../native/types.h"
#include "check.h"

struct cursor {
    const u8 *next, *end;
    u64 address;
    bool compat;
};

struct step {
    u64 address;
    ZydisDecodedInstruction is;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
};

static inline struct step take_step(struct cursor *cursor) {
    struct step step = {.address = cursor->address};
    ZydisDecoder decoder;
    if (cursor->compat)
        ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LEGACY_32, ZYDIS_STACK_WIDTH_32);
    else
        ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    CHECK(ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, cursor->next, cursor->end - cursor->next,
                                              &step.is, step.operands)));
    cursor->next += step.is.length, cursor->address += step.is.length;
    return step;
}

static inline struct step expect_step(struct cursor *cursor, ZydisMnemonic mnemonic) {
    struct step step = take_step(cursor);
    CHECK(step.is.mnemonic == mnemonic);
    return step;
}

/* Where a branch or a relative operand leads. */
static inline u64 address_in(struct step step, u32 operand) {
    ZyanU64 address;
    CHECK(ZYAN_SUCCESS(
        ZydisCalcAbsoluteAddress(&step.is, &step.operands[operand], step.address, &address)));
    return step.is.stack_width == 32 ? (u32)address : address;
}

static inline u64 constant_in(struct step step, u32 operand) {
    CHECK(step.operands[operand].type == ZYDIS_OPERAND_TYPE_IMMEDIATE);
    u64 value = step.operands[operand].imm.value.u;
    return step.is.operand_width == 32 ? (u32)value : value;
}

static inline u64 read_jump(struct cursor *cursor) {
    struct step jump = expect_step(cursor, ZYDIS_MNEMONIC_JMP);
    CHECK(jump.operands[0].type == ZYDIS_OPERAND_TYPE_IMMEDIATE);
    return address_in(jump, 0);
}

/* In 64-bit code, it goes through the word that follows it. */
static inline u64 read_far_jump(struct cursor *cursor) {
    if (cursor->compat)
        return read_jump(cursor);
    struct step jump = expect_step(cursor, ZYDIS_MNEMONIC_JMP);
    u64 target;
    CHECK(jump.operands[0].type == ZYDIS_OPERAND_TYPE_MEMORY);
    CHECK(address_in(jump, 0) == cursor->address && cursor->next + sizeof(target) <= cursor->end);
    __builtin_memcpy(&target, cursor->next, sizeof(target));
    cursor->next += sizeof(target), cursor->address += sizeof(target);
    return target;
}

static inline bool is_system_call(struct step step) {
    if (step.is.stack_width == 64)
        return step.is.mnemonic == ZYDIS_MNEMONIC_SYSCALL;
    return step.is.mnemonic == ZYDIS_MNEMONIC_INT && constant_in(step, 0) == 0x80;
}
