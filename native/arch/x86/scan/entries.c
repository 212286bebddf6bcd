#include "entries.h"

#define MAX_TABLE_ENTRIES 4096
/* How many instructions a compiler may put between computing a case's address and jumping to it. */
#define MAX_LINES_BEFORE_JUMP 4

static void enter(struct line *line) {
    line->entry = line->landing = true;
}

/* Nothing says where a table ends, so this reads on for as long as the entries lead to code. */
static bool follow_table(struct disassembly *disassembly, u64 address, bool relative) {
    const struct image *image = disassembly->outline->image;
    struct reader table = {.bytes = bytes_at(image, address)};
    bool leads_here = false;
    for (u32 count = 0; count < MAX_TABLE_ENTRIES; count++) {
        u64 target = relative ? address + (s32)read_number(&table, sizeof(s32))
                              : read_number(&table, image->word_bytes);
        u32 offset = offset_of(image, target);
        struct line *line = line_around(disassembly, offset);
        if (table.failed || !code_around(image, offset).end || (line && line->is.offset != offset))
            break;
        if (line)
            enter(line);
        leads_here |= line != NULL;
    }
    return leads_here;
}

static void follow_address(struct disassembly *disassembly, struct line *line) {
    u64 address = line->is.address_used;
    struct line *named = line_at(disassembly, offset_of(disassembly->outline->image, address));
    if (named)
        enter(named);
    line->uses_table =
        follow_table(disassembly, address, true) || follow_table(disassembly, address, false);
}

static bool is_fallen_into(const struct disassembly *disassembly, const struct line *line) {
    while (line > disassembly->lines && line[-1].is.kind == KIND_FILLER)
        line--;
    return line > disassembly->lines &&
           (falls_through(&line[-1].is) || line[-1].is.kind == KIND_HALT);
}

void mark_tail_calls(struct disassembly *disassembly, struct span span) {
    struct line *last = line_around(disassembly, span.end - 1);
    for (struct line *line = line_around(disassembly, span.start); line <= last; line++)
        if (line->landing && !line->branched_to && !is_fallen_into(disassembly, line))
            enter(line);
}

void mark_entries(struct disassembly *disassembly) {
    bool flowing = false;
    for (struct line *line = disassembly->lines; line < disassembly->end; line++) {
        /* Code that nothing is seen to reach is reached in some way that we have not seen. */
        bool orphan = !flowing && !line->landing && line->is.kind != KIND_FILLER;
        if (orphan || line->starts_function ||
            bit_at(disassembly->outline->landings, line->is.offset))
            enter(line);
        if (line->target && line->is.kind == KIND_CALL)
            enter(line->target);
        if (line->is.kind == KIND_HALT && line + 1 < disassembly->end &&
            line[1].is.kind != KIND_FILLER) {
            line->target = line + 1;
            line->target->landing = true;
        }
        if (line->split && line + 1 < disassembly->end)
            enter(line + 1);
        if (line->is.address_used && !line->is.direct)
            follow_address(disassembly, line);
        flowing = (flowing || line->landing || orphan) && falls_through(&line->is);
    }
}

static bool follows_addition(const struct disassembly *disassembly, const struct line *jump) {
    for (int back = 1; back <= MAX_LINES_BEFORE_JUMP && back <= jump - disassembly->lines; back++)
        if (jump[-back].is.written >> jump->is.to & 1)
            return jump[-back].is.effect == EFFECT_ADD;
    return false;
}

/* Where the bounds are a guess they take in other functions, whose tail calls must not count. */
static bool may_jump_within(const struct disassembly *disassembly, const struct line *line,
                            bool bounded) {
    if (line->is.kind == KIND_REGISTER_JUMP)
        return bounded || follows_addition(disassembly, line);
    return line->is.kind == KIND_TABLE_JUMP;
}

void mark_obscure(struct disassembly *disassembly, const struct candidate *candidate,
                  struct span span) {
    struct line *first = line_around(disassembly, span.start);
    struct line *last = line_around(disassembly, span.end - 1);
    int unexplained_jumps = 0;
    for (struct line *line = first; line <= last; line++)
        unexplained_jumps +=
            may_jump_within(disassembly, line, candidate->function.end) - line->uses_table;
    if (unexplained_jumps <= 0 && !candidate->has_landing_pads)
        return;
    for (struct line *line = first; line <= last; line++) {
        line->obscure = true;
        /* A label that we cannot see most likely sits with one that we can, or after a call. */
        if (line->landing && unexplained_jumps > 0)
            enter(line);
        if (line->is.kind == KIND_CALL && line < last)
            enter(line + 1);
    }
}
