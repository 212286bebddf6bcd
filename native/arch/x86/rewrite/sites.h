/* The machine code that leads from a call site to the runtime. */
#pragma once

#include "../../../abi/catalogue.h"
#include "../../../abi/runtime.h"
#include "../instructions.h"

#define HG_TRAMPOLINE_BYTES 96

/* A thread that is sent here in an interrupted call comes to the hook if the kernel restarts it. */
#define HG_RESTART_AT (HG_TRAMPOLINE_BYTES - HG_JUMP_BYTES)

/* One site of a plan, in one process. */
struct hg_rewrite {
    const struct hg_site *site;
    u64 call, trampoline;
    u64 runtime, enter;
    bool compat;
};

/* Where the five-byte jump goes. */
HG_INLINE u64 hg_jump_place(const struct hg_site *site, u64 call) {
    return site->window_bytes ? call - site->window_bytes
                              : call + HG_CALL_INSTRUCTION_BYTES + site->padding_at;
}

/* The address of a site's call, or 0 unless all that it needs is in the area. */
HG_INLINE u64 hg_place_site(const struct hg_site *site, const struct hg_area *area) {
    u64 into = site->offset - area->offset, jump_into = hg_jump_place(site, into);
    bool fits = into < area->bytes - 1 && jump_into <= area->bytes - HG_JUMP_BYTES &&
                site->window_bytes <= HG_MAX_WINDOW_BYTES;
    return fits ? area->start + into : 0;
}

enum hg_site_state { HG_SITE_AS_SCANNED, HG_SITE_REWRITTEN, HG_SITE_CHANGED };

/* From the bytes at the jump's place and at the call. A debugger's breakpoint is a change too. */
HG_INLINE enum hg_site_state hg_examine_site(const struct hg_site *site, const u8 *jump,
                                             const u8 *call, bool compat) {
    if (site->window_bytes ? jump[0] == HG_JUMP : call[0] == HG_SHORT_JUMP)
        return HG_SITE_REWRITTEN;
    if ((call[0] | call[1] << 8) != hg_call_instruction(compat))
        return HG_SITE_CHANGED;
    for (u32 index = 0; index < site->window_bytes; index++)
        if (jump[index] != site->original[index])
            return HG_SITE_CHANGED;
    for (u32 index = 0; index < HG_JUMP_BYTES; index++)
        if (jump[index] != site->original[index] && jump[0] != HG_JUMP)
            return HG_SITE_CHANGED;
    return HG_SITE_AS_SCANNED;
}

/* A call that has no hook goes by without a change to the flags or the stack. */
HG_INLINE void hg_put_way_in(struct hg_pen *pen, const struct hg_rewrite *rewrite, u64 resume) {
    u32 flags = rewrite->site->flags | (rewrite->site->number == HG_NONE ? 0 : HG_SITE_CONSTANT);
    if (rewrite->compat) {
        hg_put(pen, HG_PUSH | resume << 8, 5);
        hg_put(pen, HG_PUSH | flags << 8, 5);
        return hg_put_jump(pen, rewrite->enter);
    }
    hg_put(pen, 0xbb49c8b70f, 5); /* movzwl %ax,%ecx; movabs $hooked,%r11 */
    hg_put(pen, HG_STATE_FIELD(rewrite->runtime, hooked), 8);
    hg_put(pen, 0x0b0cb60f41, 5); /* movzbl (%r11,%rcx),%ecx */
    hg_put_short_jump(pen, HG_JUMP_UNLESS_RCX, pen->address + 2 + 7 + 6 + 14);
    hg_put(pen, 0x0d8d48 | (resume - pen->address - 7) << 24, 7); /* lea resume(%rip),%rcx */
    hg_put(pen, 0xbb41 | flags << 16, 6);                         /* mov $flags,%r11d */
    hg_put_far_jump(pen, rewrite->enter, false);
}

HG_INLINE void hg_write_trampoline(u8 *code, const struct hg_rewrite *rewrite) {
    const struct hg_site *site = rewrite->site;
    struct hg_pen pen = {code, rewrite->trampoline};
    u64 after = rewrite->call + HG_CALL_INSTRUCTION_BYTES;
    for (u32 index = 0; index < site->window_bytes; index++)
        hg_put(&pen, site->original[index], 1);
    if (site->relative_at && site->relative_at + sizeof(u32) <= site->window_bytes) {
        u32 distance;
        __builtin_memcpy(&distance, site->original + site->relative_at, sizeof(distance));
        hg_put(&(struct hg_pen){code + site->relative_at, 0},
               distance + rewrite->call - pen.address, sizeof(distance));
    }
    u64 way_in = pen.address, way_in_bytes = rewrite->compat ? 15 : 47;
    if (site->window_bytes) {
        hg_put_way_in(&pen, rewrite, after);
        hg_put_jump(&pen, rewrite->call);
    } else {
        hg_put_way_in(&pen, rewrite, way_in + way_in_bytes + HG_CALL_INSTRUCTION_BYTES);
        hg_put(&pen, hg_call_instruction(rewrite->compat), HG_CALL_INSTRUCTION_BYTES);
        hg_put_jump(&pen, after);
    }
    u32 at = HG_RESTART_AT - HG_CALL_INSTRUCTION_BYTES;
    pen = (struct hg_pen){code + at, rewrite->trampoline + at};
    hg_put_short_jump(&pen, HG_SHORT_JUMP, way_in);
    hg_put_jump(&pen, after);
}

/* In this order: the jump, and then for a site without a window the short one that leads to it. */
HG_INLINE void hg_write_jumps(u8 *jump, u8 *call, const struct hg_rewrite *rewrite) {
    u64 place = hg_jump_place(rewrite->site, rewrite->call);
    hg_put_jump(&(struct hg_pen){jump, place}, rewrite->trampoline);
    if (!rewrite->site->window_bytes)
        hg_put_short_jump(&(struct hg_pen){call, rewrite->call}, HG_SHORT_JUMP, place);
}
