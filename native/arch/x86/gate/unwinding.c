#include "unwinding.h"

#include <string.h>

#include "../instructions.h"

/* Version 1; a 4-byte address from itself; a 4-byte count; 4-byte addresses from the table. */
#define USUAL_TABLE_FORM 0x3b031b01
#define RULES_AT 17
#define NOTHING 0x90

enum { DEFINE_FRAME = 0x0f, SAVED_AT = 0x80, PLUS = 0x23, LOAD = 0x06, REGISTER_PLUS = 0x70 };

struct table {
    u32 form, frames, count;
    struct row {
        s32 code, description;
    } rows[];
};

/* The word above the return address points to the struct call; the site's stack follows that. */
static const u8 native_rules[] = {
    DEFINE_FRAME,  6,  REGISTER_PLUS + 7, 8, LOAD, PLUS, 0xd0, 0x01, /* 208 bytes */
    SAVED_AT + 16, 17,                                               /* rip, below the red zone */
};
static const u8 compat_rules[] = {
    DEFINE_FRAME, 5, REGISTER_PLUS + 4, 4, LOAD,         PLUS, 40, SAVED_AT + 8, 1, SAVED_AT + 3, 9,
    SAVED_AT + 6, 6, SAVED_AT + 7,      5, SAVED_AT + 5, 4, /* eip, ebx, esi, edi, ebp */
};

static u32 word_at(const u8 *vdso, u32 at) {
    u32 word;
    memcpy(&word, vdso + at, sizeof(word));
    return word;
}

/*
 * A running program has noted where the table is, and it cannot grow. So the last routine whose
 * description is long enough gives it up. On i386 that is the return from a signal, which unwinders
 * also know by its instructions.
 */
bool add_waiting_place(u8 *vdso, u32 size, u32 frame_table, u32 place, bool compat) {
    const u8 *rules = compat ? compat_rules : native_rules;
    u32 rule_bytes = compat ? sizeof(compat_rules) : sizeof(native_rules);
    struct table *table = (void *)(vdso + frame_table);
    if (frame_table % sizeof(u32) || frame_table > size - sizeof(*table) ||
        place > size - WAITING_PLACE_BYTES || table->form != USUAL_TABLE_FORM ||
        table->count > (size - frame_table - sizeof(*table)) / sizeof(struct row))
        return false;
    u32 count = table->count, table_end = frame_table + sizeof(*table) + count * sizeof(struct row);
    for (u32 row = count; row-- > 1;) {
        u32 at = frame_table + table->rows[row].description;
        u32 bytes = at < size - sizeof(u32) ? word_at(vdso, at) + sizeof(u32) : 0;
        if (at < table_end || bytes < RULES_AT + rule_bytes || bytes > size - at)
            continue;
        struct hg_pen pen = {vdso + at + 8, at + 8};
        memset(pen.next, 0, bytes - 8);
        hg_put(&pen, place - pen.address, sizeof(u32));
        hg_put(&pen, WAITING_PLACE_BYTES, sizeof(u32));
        memcpy(vdso + at + RULES_AT, rules, rule_bytes);
        memmove(&table->rows[row], &table->rows[row + 1], (count - row - 1) * sizeof(struct row));
        table->rows[count - 1] = (struct row){place - frame_table, at - frame_table};
        /* gdb ignores the description of a thread that is at a return. */
        hg_put(&(struct hg_pen){vdso + place, 0},
               hg_call_instruction(compat) | NOTHING << 16 | (u32)HG_RETURN << 24,
               WAITING_PLACE_BYTES);
        return true;
    }
    return false;
}
