/* One instruction, reduced to what the scanner asks of it. */
#pragma once

#include "../../../scan/file/image.h"
#include "../instructions.h"
#include "../register_numbers.h"

#define MAX_INSTRUCTION_BYTES 15

enum instruction_kind {
    KIND_PLAIN,
    KIND_FILLER, /* nop and int3 */
    KIND_SYSTEM_CALL,
    KIND_CALL,
    KIND_BRANCH,
    /* The next instruction does not run after these. */
    KIND_JUMP,
    KIND_POINTER_JUMP,  /* Through one pointer in memory: a tail call. */
    KIND_REGISTER_JUMP, /* A tail call, a switch or a computed goto. */
    KIND_TABLE_JUMP,    /* Through an indexed pointer. */
    KIND_RETURN,
    KIND_TRAP,
    KIND_HALT, /* Compilers know it only as inline assembly, and take it to return. */
    KIND_INVALID,
};

/* What happens to the register `to`. Unless it says otherwise, 32 bits or more are written. */
enum effect {
    EFFECT_NONE,
    EFFECT_SET, /* to `constant` */
    EFFECT_SET_LOW_BYTE,
    EFFECT_COPY, /* of the register `from` */
    EFFECT_LOAD, /* of some other value, which owes nothing to its old one */
    EFFECT_ADD,  /* of anything */
};

struct instruction {
    u64 address_used; /* A direct branch's target, or an address in an operand; else zero. */
    u32 offset, constant;
    u16 written; /* A bit for each register. */
    u8 length, kind, effect, to, from;
    u8 relative_at; /* Where it holds a distance from itself to its data; or 0. */
    bool direct;    /* It branches to `address_used`. */
    bool movable;   /* A copy does the same at any address, once that distance is mended. */
    bool odd;       /* Compilers hardly emit it, while data often decodes to it. */
};

static inline bool falls_through(const struct instruction *instruction) {
    return instruction->kind < KIND_JUMP;
}

/* `bytes` must not be empty. What does not decode is one byte of KIND_INVALID. */
struct instruction decode(const struct image *image, struct span bytes, u64 address);
/* Several times faster. */
u32 decode_length(const struct image *image, struct span bytes);
