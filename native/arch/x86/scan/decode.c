#include "decode.h"

#include <Zydis/Zydis.h>

#define BIT(number) (1u << (number))
#define CALLER_SAVED                                                                               \
    (BIT(AX) | BIT(CX) | BIT(DX) | BIT(SI) | BIT(DI) | BIT(R8) | BIT(R9) | BIT(R10) | BIT(R11))
#define CALLER_SAVED_I386 (BIT(AX) | BIT(CX) | BIT(DX))
#define ALL_REGISTERS (BIT(REGISTERS) - 1)

struct decoded {
    ZydisDecodedInstruction is;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
};

static ZydisDecoder decoder_for(const struct image *image) {
    ZydisDecoder decoder;
    if (image->compat)
        ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_COMPAT_32, ZYDIS_STACK_WIDTH_32);
    else
        ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    return decoder;
}

/* REGISTERS unless the operand is a general register, or part of one. */
static u32 register_of(const ZydisDecodedOperand *operand) {
    if (operand->type != ZYDIS_OPERAND_TYPE_REGISTER)
        return REGISTERS;
    u32 whole = ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, operand->reg.value);
    return whole - ZYDIS_REGISTER_RAX < REGISTERS ? whole - ZYDIS_REGISTER_RAX : REGISTERS;
}

static enum instruction_kind kind_of_jump(const ZydisDecodedOperand *target) {
    if (target->type == ZYDIS_OPERAND_TYPE_MEMORY)
        return target->mem.index ? KIND_TABLE_JUMP : KIND_POINTER_JUMP;
    return target->type == ZYDIS_OPERAND_TYPE_REGISTER ? KIND_REGISTER_JUMP : KIND_JUMP;
}

static enum instruction_kind kind_of(const struct decoded *decoded) {
    switch (decoded->is.mnemonic) {
    case ZYDIS_MNEMONIC_NOP:
    case ZYDIS_MNEMONIC_INT3:
        return KIND_FILLER;
    case ZYDIS_MNEMONIC_UD0:
    case ZYDIS_MNEMONIC_UD1:
    case ZYDIS_MNEMONIC_UD2:
        return KIND_TRAP;
    case ZYDIS_MNEMONIC_HLT:
        return KIND_HALT;
    case ZYDIS_MNEMONIC_JMP:
        return kind_of_jump(&decoded->operands[0]);
    default:
        break;
    }
    switch (decoded->is.meta.category) {
    case ZYDIS_CATEGORY_RET:
        return KIND_RETURN;
    case ZYDIS_CATEGORY_CALL:
    case ZYDIS_CATEGORY_SYSCALL:
    case ZYDIS_CATEGORY_INTERRUPT:
        return KIND_CALL;
    default:
        return decoded->is.raw.imm[0].is_relative ? KIND_BRANCH : KIND_PLAIN;
    }
}

/* For i386, assemblers pad with `lea 0(%esi),%esi` and `mov %esi,%esi`. */
static bool is_compat_filler(const struct decoded *decoded) {
    const ZydisDecodedOperand *to = &decoded->operands[0], *from = &decoded->operands[1];
    if (decoded->is.mnemonic == ZYDIS_MNEMONIC_LEA)
        return from->mem.base == to->reg.value && !from->mem.index && !from->mem.disp.value;
    return decoded->is.mnemonic == ZYDIS_MNEMONIC_MOV && register_of(to) == SI &&
           register_of(from) == SI;
}

static bool is_odd(const struct decoded *decoded) {
    const ZydisDecodedInstruction *is = &decoded->is;
    if (is->meta.branch_type == ZYDIS_BRANCH_TYPE_FAR ||
        (is->attributes & ZYDIS_ATTRIB_IS_PRIVILEGED && is->mnemonic != ZYDIS_MNEMONIC_HLT))
        return true;
    for (u32 index = 0; index < is->raw.prefix_count; index++)
        if (is->raw.prefixes[index].type == ZYDIS_PREFIX_TYPE_IGNORED)
            return is->mnemonic != ZYDIS_MNEMONIC_NOP && is->mnemonic != ZYDIS_MNEMONIC_RET &&
                   is->mnemonic != ZYDIS_MNEMONIC_CALL && is->raw.prefixes[index].value != 0x66;
    switch (is->meta.category) {
    case ZYDIS_CATEGORY_IO:
    case ZYDIS_CATEGORY_IOSTRINGOP:
    case ZYDIS_CATEGORY_FLAGOP:
    case ZYDIS_CATEGORY_DECIMAL:
    case ZYDIS_CATEGORY_SEGOP:
    case ZYDIS_CATEGORY_SYSRET:
        return is->mnemonic != ZYDIS_MNEMONIC_CLD;
    case ZYDIS_CATEGORY_STRINGOP:
        return !is->raw.prefix_count;
    default:
        break;
    }
    for (u32 index = 0; index < is->operand_count_visible; index++)
        if (decoded->operands[index].type == ZYDIS_OPERAND_TYPE_REGISTER &&
            ZydisRegisterGetClass(decoded->operands[index].reg.value) == ZYDIS_REGCLASS_SEGMENT)
            return true;
    switch (is->mnemonic) {
    case ZYDIS_MNEMONIC_ADD: /* Zeros decode to this. */
    case ZYDIS_MNEMONIC_ADC:
    case ZYDIS_MNEMONIC_SBB:
        return is->operand_width == 8 && decoded->operands[1].type != ZYDIS_OPERAND_TYPE_IMMEDIATE;
    case ZYDIS_MNEMONIC_ARPL:
    case ZYDIS_MNEMONIC_BOUND:
    case ZYDIS_MNEMONIC_ENTER:
    case ZYDIS_MNEMONIC_FWAIT:
    case ZYDIS_MNEMONIC_INT1:
    case ZYDIS_MNEMONIC_INTO:
    case ZYDIS_MNEMONIC_IRETD:
    case ZYDIS_MNEMONIC_LOOP:
    case ZYDIS_MNEMONIC_LOOPE:
    case ZYDIS_MNEMONIC_LOOPNE:
    case ZYDIS_MNEMONIC_POPAD:
    case ZYDIS_MNEMONIC_PUSHAD:
    case ZYDIS_MNEMONIC_RCL:
    case ZYDIS_MNEMONIC_RCR:
    case ZYDIS_MNEMONIC_XLAT:
        return true;
    default:
        return false;
    }
}

static enum effect effect_of(const struct decoded *decoded, struct instruction *instruction) {
    const ZydisDecodedOperand *to = &decoded->operands[0], *from = &decoded->operands[1];
    if (!decoded->is.operand_count_visible || register_of(to) == REGISTERS)
        return EFFECT_NONE;
    instruction->to = register_of(to);
    /* musl's clone says `xor %eax,%eax; mov $56,%al`. */
    if (decoded->is.mnemonic == ZYDIS_MNEMONIC_MOV && to->reg.value == ZYDIS_REGISTER_AL &&
        from->type == ZYDIS_OPERAND_TYPE_IMMEDIATE) {
        instruction->constant = (u8)from->imm.value.u;
        return EFFECT_SET_LOW_BYTE;
    }
    if (to->size < 32)
        return EFFECT_NONE;
    instruction->from = decoded->is.operand_count_visible > 1 ? register_of(from) : REGISTERS;
    switch (decoded->is.mnemonic) {
    case ZYDIS_MNEMONIC_MOV:
        if (from->type != ZYDIS_OPERAND_TYPE_IMMEDIATE)
            return instruction->from == REGISTERS ? EFFECT_LOAD : EFFECT_COPY;
        instruction->constant = from->imm.value.u;
        return to->size == 32 || from->imm.value.u == instruction->constant ? EFFECT_SET
                                                                            : EFFECT_LOAD;
    case ZYDIS_MNEMONIC_XOR:
    case ZYDIS_MNEMONIC_SUB:
        return instruction->from == instruction->to ? EFFECT_SET : EFFECT_NONE;
    case ZYDIS_MNEMONIC_LEA:
    case ZYDIS_MNEMONIC_MOVSXD:
    case ZYDIS_MNEMONIC_MOVZX:
    case ZYDIS_MNEMONIC_POP:
        return EFFECT_LOAD;
    case ZYDIS_MNEMONIC_ADD:
        return EFFECT_ADD;
    default:
        return EFFECT_NONE;
    }
}

/* The address that an operand names, if it seems to name one. */
static u64 address_in(const struct image *image, const struct decoded *decoded,
                      const ZydisDecodedOperand *operand, u64 address) {
    ZyanU64 absolute;
    if (ZYAN_SUCCESS(ZydisCalcAbsoluteAddress(&decoded->is, operand, address, &absolute)))
        return absolute;
    if (!image->fixed_address)
        return 0;
    if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY)
        return operand->mem.base ? 0 : operand->mem.disp.value;
    return operand->type == ZYDIS_OPERAND_TYPE_IMMEDIATE ? operand->imm.value.u : 0;
}

static void read_operands(const struct image *image, const struct decoded *decoded, u64 address,
                          struct instruction *instruction) {
    for (u32 index = 0; index < decoded->is.operand_count; index++) {
        const ZydisDecodedOperand *operand = &decoded->operands[index];
        if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE)
            instruction->written |= BIT(register_of(operand)) & ALL_REGISTERS;
        if (index < decoded->is.operand_count_visible && !instruction->address_used)
            instruction->address_used = address_in(image, decoded, operand, address);
    }
}

/* i386 code finds its own address by calling `mov (%esp),%REG; ret`, which changes REG alone. */
static u32 written_by_compat_call(const struct image *image, const struct instruction *call) {
    struct bytes callee = call->direct ? bytes_at(image, call->address_used) : (struct bytes){0};
    for (u32 index = AX; index <= DI; index++) {
        const u8 thunk[] = {0x8b, 0x04 | index << 3, 0x24, 0xc3};
        if (holds_at(callee, 0, thunk, sizeof(thunk)))
            return BIT(index);
    }
    return CALLER_SAVED_I386;
}

struct instruction decode(const struct image *image, struct span bytes, u64 address) {
    ZydisDecoder decoder = decoder_for(image);
    struct decoded decoded;
    const u8 *start = image->file.data + bytes.start;
    if (ZYAN_FAILED(ZydisDecoderDecodeFull(&decoder, start, bytes.end - bytes.start, &decoded.is,
                                           decoded.operands)))
        return (struct instruction){
            .offset = bytes.start, .length = 1, .kind = KIND_INVALID, .odd = true};

    struct instruction instruction = {
        .offset = bytes.start,
        .length = decoded.is.length,
        .kind = image->compat && is_compat_filler(&decoded) ? KIND_FILLER : kind_of(&decoded),
        .direct = decoded.is.raw.imm[0].is_relative,
    };
    if (instruction.kind == KIND_FILLER)
        return instruction;
    read_operands(image, &decoded, address, &instruction);
    instruction.effect = effect_of(&decoded, &instruction);
    instruction.odd = is_odd(&decoded);
    instruction.movable =
        instruction.kind == KIND_PLAIN && decoded.is.meta.category != ZYDIS_CATEGORY_CET;
    if (decoded.is.attributes & ZYDIS_ATTRIB_IS_RELATIVE) {
        instruction.relative_at = decoded.is.raw.disp.offset;
        instruction.movable &= decoded.is.raw.disp.size == 32 && decoded.is.address_width == 64;
    }
    if (instruction.length == HG_CALL_INSTRUCTION_BYTES &&
        number_at(image->file, bytes.start, HG_CALL_INSTRUCTION_BYTES) ==
            hg_call_instruction(image->compat)) {
        instruction.kind = KIND_SYSTEM_CALL;
        instruction.written |= BIT(AX);
    } else if (instruction.kind == KIND_CALL) {
        instruction.written |=
            image->compat ? written_by_compat_call(image, &instruction) : CALLER_SAVED;
    }
    return instruction;
}

u32 decode_length(const struct image *image, struct span bytes) {
    ZydisDecoder decoder = decoder_for(image);
    ZydisDecodedInstruction instruction;
    ZydisDecoderEnableMode(&decoder, ZYDIS_DECODER_MODE_MINIMAL, true);
    ZyanStatus status = ZydisDecoderDecodeInstruction(
        &decoder, NULL, image->file.data + bytes.start, bytes.end - bytes.start, &instruction);
    return ZYAN_SUCCESS(status) ? instruction.length : 1;
}
