/*
 * A jump over the start of each kernel routine leads to the shim. The instructions that it covers
 * move to a thunk, so this file decodes the few that compilers put at the start of a function.
 */
#include "code.h"

#define THUNK_BYTES 32
#define WAY_IN_BYTES 8
#define JUMP_BYTES 5

enum { PUSH = 0x50, POP = 0x58, MOVE_CONSTANT = 0xb8, CALL = 0xe8, JUMP = 0xe9, SHORT_JUMP = 0xeb };

struct instruction {
    u32 bytes;       /* 0 when it is not one that we know. */
    u32 relative_at; /* Where it holds an address relative to its own end; 0 when it has none. */
};

static struct instruction with_operand(const u8 *code, u32 at, u32 constant_bytes, bool compat) {
    u8 mode = code[at] >> 6, base = code[at] & 7;
    bool is_relative = !compat && mode == 0 && base == 5;
    at++;
    if (mode != 3 && base == 4)
        base = code[at++] & 7;
    u32 displacement_bytes = mode == 1 ? 1 : mode == 2 || (mode == 0 && base == 5) ? 4 : 0;
    return (struct instruction){at + displacement_bytes + constant_bytes, is_relative ? at : 0};
}

static struct instruction decode(const u8 *code, bool compat) {
    if (!memcmp(code, "\xf3\x0f\x1e", 3)) /* endbr */
        return (struct instruction){4, 0};
    u32 at = !compat && (code[0] & 0xf0) == 0x40;
    bool is_wide = at && code[0] & 8;
    switch (code[at++]) {
    case PUSH ... PUSH + 7:
        return (struct instruction){at, 0};
    case MOVE_CONSTANT ... MOVE_CONSTANT + 7:
        return (struct instruction){at + (is_wide ? 8 : 4), 0};
    case 0x05: /* add to eax */
        return (struct instruction){at + 4, 0};
    case JUMP:
        return (struct instruction){at + 4, at};
    case 0x31: /* xor */
    case 0x63: /* movsxd */
    case 0x85: /* test */
    case 0x89: /* mov */
    case 0x8b:
    case 0x8d: /* lea */
        return with_operand(code, at, 0, compat);
    case 0x83: /* arithmetic with a constant */
        return with_operand(code, at, 1, compat);
    case 0x81:
        return with_operand(code, at, 4, compat);
    }
    return (struct instruction){0, 0};
}

static s32 read_distance(const u8 *code) {
    s32 distance;
    memcpy(&distance, code, sizeof(distance));
    return distance;
}

static void write_instruction(u8 *code, u8 operation, u32 operand) {
    code[0] = operation;
    memcpy(code + 1, &operand, sizeof(operand));
}

static void write_jump(u8 *code, u32 from, u32 to) {
    write_instruction(code, JUMP, to - (from + JUMP_BYTES));
}

/* i386 code learns its own address by a call; the copy is given the original's as a constant. */
static u32 copy_address_call(struct image *image, u32 from, u32 to) {
    u32 next = from + JUMP_BYTES, callee = next + read_distance(image->bytes + from + 1);
    if (callee > image->size - 4)
        return 0;
    const u8 *code = image->bytes + callee; /* mov (%esp), REGISTER */
    if (code[0] != 0x8b || (code[1] & 0xc7) != 0x04 || code[2] != 0x24)
        return 0;
    write_instruction(image->bytes + to, MOVE_CONSTANT + (code[1] >> 3), image->address + next);
    return JUMP_BYTES;
}

/* The copy has the same length, which is returned; 0 when it cannot be made. */
static u32 copy_instruction(struct image *image, u32 from, u32 to, u32 room) {
    if (image->compat && image->bytes[from] == CALL)
        return room < JUMP_BYTES ? 0 : copy_address_call(image, from, to);
    struct instruction instruction = decode(image->bytes + from, image->compat);
    if (instruction.bytes > room)
        return 0;
    memcpy(image->bytes + to, image->bytes + from, instruction.bytes);
    if (instruction.relative_at) {
        u8 *field = image->bytes + to + instruction.relative_at;
        u32 distance = read_distance(field) + from - to;
        memcpy(field, &distance, sizeof(distance));
    }
    return instruction.bytes;
}

static u32 way_in(const struct hg_shim_state *state, enum entry entry) {
    return state->thunks + entry * THUNK_BYTES;
}

static u32 way_out(const struct hg_shim_state *state, enum entry entry) {
    return way_in(state, entry) + WAY_IN_BYTES;
}

bool write_thunk(struct image *image, enum entry entry, u32 kernel_routine, u32 shim_routine) {
    struct hg_shim_state *state = state_in(image);
    u32 in = way_in(state, entry), out = way_out(state, entry), pushes = 0, moved = 0;
    const u8 *start = image->bytes + kernel_routine;

    /* Parking takes two bytes within one instruction, so one-byte pushes stay and are undone. */
    while (pushes < REDIRECT_BYTES && (start[pushes] & ~7) == PUSH)
        pushes++;
    bool possible = kernel_routine % REDIRECT_BYTES == 0 && pushes + JUMP_BYTES <= REDIRECT_BYTES;
    while (possible && moved < pushes + JUMP_BYTES) {
        u32 room = THUNK_BYTES - WAY_IN_BYTES - JUMP_BYTES - moved;
        u32 bytes = copy_instruction(image, kernel_routine + moved, out + moved, room);
        possible = bytes;
        moved += bytes;
    }
    if (!possible) {
        write_jump(image->bytes + out, out, kernel_routine);
        return false;
    }
    write_jump(image->bytes + out + moved, out + moved, kernel_routine + moved);
    for (u32 push = pushes; push--;)
        image->bytes[in++] = start[push] - PUSH + POP;
    write_jump(image->bytes + in, in, shim_routine);
    state->redirects[entry] = (struct hg_redirect){kernel_routine, pushes, moved};
    return true;
}

void write_redirect(u8 *code, const struct hg_shim_state *state, enum entry entry,
                    enum redirect_stage stage) {
    const struct hg_redirect *redirect = &state->redirects[entry];
    if (redirect->jump_at + JUMP_BYTES > REDIRECT_BYTES)
        return;
    code += redirect->jump_at;
    if (stage != PARKED)
        write_jump(code, redirect->entry + redirect->jump_at, way_in(state, entry));
    if (stage != JUMPING) {
        code[0] = SHORT_JUMP;
        code[1] = -2; /* To itself. */
    }
}

u64 way_round_redirects(const struct hg_shim_state *state, u64 offset) {
    for (u32 entry = 0; entry < HG_MAX_ENTRIES; entry++) {
        const struct hg_redirect *redirect = &state->redirects[entry];
        u64 into = offset - redirect->entry;
        if (redirect->entry && into > redirect->jump_at && into < redirect->window_end)
            return way_out(state, entry) + into;
    }
    return 0;
}
