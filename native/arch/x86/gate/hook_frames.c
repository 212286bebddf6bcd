#include "hook_frames.h"

#include <string.h>

#include "../rewrite/sites.h"
#include "prologues.h"

/* What hg_put_way_in writes. */
static const struct way_in {
    u8 first_byte, resume_at, flags_at, bytes;
} ways_in[] = {{0x0f, 23, 29, 47}, {HG_PUSH, 1, 6, 15}};

/* int $0x80; pop %ebp; pop %edx; pop %ecx; ret */
#define END_OF_VSYSCALL "\xcd\x80\x5d\x5a\x59\xc3"
#define PUSHED_BY_VSYSCALL 3

static bool fetch(const struct memory *memory, u64 address, void *data, size_t bytes) {
    return memory->read(memory->context, address, data, bytes);
}

static u64 within_program(const struct memory *memory, u64 address) {
    return memory->compat ? (u32)address : address;
}

/* 0 unless there is a five-byte jump at that address. */
static u64 jump_target(const struct memory *memory, u64 address) {
    struct __attribute__((packed)) {
        u8 operation;
        s32 distance;
    } jump;
    if (!fetch(memory, address, &jump, sizeof(jump)) || jump.operation != HG_JUMP)
        return 0;
    return within_program(memory, address + sizeof(jump) + jump.distance);
}

static bool read_way_in(const struct memory *memory, u64 address, u64 resume, u64 *site_flags) {
    const struct way_in *way = &ways_in[memory->compat];
    u8 code[HG_TRAMPOLINE_BYTES];
    s32 field;
    if (!fetch(memory, address, code, way->bytes) || code[0] != way->first_byte)
        return false;
    memcpy(&field, code + way->resume_at, sizeof(field));
    *site_flags = code[way->flags_at];
    return resume ==
           (memory->compat ? (u32)field : address + way->resume_at + sizeof(field) + field);
}

static bool find_site_flags(const struct memory *memory, u64 after, u64 *site_flags) {
    u64 call = after - HG_CALL_INSTRUCTION_BYTES, way_bytes = ways_in[memory->compat].bytes, to;
    s8 instruction[HG_CALL_INSTRUCTION_BYTES];
    if (!fetch(memory, call, instruction, sizeof(instruction)))
        return false;
    /* The call has become a jump to padding while the thread slept. */
    if ((u8)instruction[0] == HG_SHORT_JUMP)
        return (to = jump_target(memory, after + instruction[1])) &&
               read_way_in(memory, to, to + way_bytes + HG_CALL_INSTRUCTION_BYTES, site_flags);
    for (u32 window = HG_JUMP_BYTES; window <= HG_MAX_WINDOW_BYTES; window++)
        if ((to = jump_target(memory, call - window)) &&
            read_way_in(memory, to + window, after, site_flags))
            return true;
    /* Or it is the trampoline's own. */
    return read_way_in(memory, call - way_bytes, after, site_flags);
}

static bool is_in_vdso(const struct memory *memory, u64 address) {
    return address - memory->vdso < memory->vdso_bytes;
}

/* The hook stands in for the whole of __kernel_vsyscall, so its caller is the site. */
static bool leave_vsyscall(const struct memory *memory, struct hook_frame *frame, u64 *sp) {
    char code[sizeof(END_OF_VSYSCALL) - 1];
    u32 stack[PUSHED_BY_VSYSCALL + 1];
    if (!fetch(memory, frame->words[FRAME_RESUME] - HG_CALL_INSTRUCTION_BYTES, code,
               sizeof(code)) ||
        memcmp(code, END_OF_VSYSCALL, sizeof(code)) || !fetch(memory, *sp, stack, sizeof(stack)))
        return false;
    frame->words[FRAME_RESUME] = stack[PUSHED_BY_VSYSCALL];
    frame->words[FRAME_SITE_FLAGS] = HG_SITE_VSYSCALL;
    *sp += sizeof(stack);
    return true;
}

bool make_hook_frame(const struct memory *memory, const registers *regs, u32 number,
                     struct hook_frame *frame) {
    unsigned long args[6];
    u64 sp = stack_address(regs), after = instruction_address(regs);
    get_arguments(regs, args, memory->compat);
    *frame = (struct hook_frame){.words = {[FRAME_NUMBER] = number,
                                           [FRAME_PROCESSOR_FLAGS] = regs->eflags,
                                           [FRAME_RESUME] = after}};
    for (u32 index = 0; index < HG_COUNT(args); index++)
        frame->words[FRAME_ARGS + index] = args[index];
    if (memory->compat && is_in_vdso(memory, after)
            ? !leave_vsyscall(memory, frame, &sp)
            : !find_site_flags(memory, after, &frame->words[FRAME_SITE_FLAGS]))
        return false;
    frame->address =
        sp - (memory->compat ? 0 : HG_RED_ZONE_BYTES) - FRAME_WORDS * hg_word_bytes(memory->compat);
    return true;
}

bool is_about_to_call(const struct memory *memory, const registers *regs, u64 vsyscall) {
    u64 address = instruction_address(regs);
    u16 instruction = 0;
    if (memory->compat && !is_in_call(regs) &&
        (is_in_vdso(memory, address) || address - vsyscall < THUNK_BYTES))
        return true;
    fetch(memory, address, &instruction, sizeof(instruction));
    return instruction == hg_call_instruction(memory->compat);
}
