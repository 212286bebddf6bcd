/* The few instructions that we look for or write, and a way to write them. */
#pragma once

#include "cpu.h"

#define HG_JUMP_BYTES 5

enum {
    HG_PUSH = 0x68,
    HG_MOVE_CONSTANT = 0xb8,
    HG_RETURN = 0xc3,
    HG_CALL = 0xe8,
    HG_JUMP = 0xe9,
    HG_SHORT_JUMP = 0xeb,
    HG_JUMP_UNLESS_RCX = 0xe3
};

/* Code that is written at `next`, and will run at `address`. */
struct hg_pen {
    u8 *next;
    u64 address;
};

HG_INLINE void hg_put(struct hg_pen *pen, u64 value, u32 bytes) {
    for (pen->address += bytes; bytes--; value >>= 8)
        *pen->next++ = value;
}

HG_INLINE void hg_put_jump(struct hg_pen *pen, u64 to) {
    hg_put(pen, HG_JUMP | (to - pen->address - HG_JUMP_BYTES) << 8, HG_JUMP_BYTES);
}

HG_INLINE void hg_put_short_jump(struct hg_pen *pen, u8 operation, u64 to) {
    hg_put(pen, operation | (to - pen->address - 2) << 8, 2);
}

HG_INLINE void hg_put_far_jump(struct hg_pen *pen, u64 to, bool compat) {
    if (compat)
        return hg_put_jump(pen, to);
    hg_put(pen, 0x25ff, 6); /* jmp *0(%rip) */
    hg_put(pen, to, 8);
}

HG_INLINE u16 hg_call_instruction(bool compat) {
    return compat ? 0x80cd : 0x050f;
}
