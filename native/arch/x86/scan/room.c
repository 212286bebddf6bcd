#include "room.h"

#include "evidence.h"

static void keep_original(const struct disassembly *disassembly, struct hg_site *site, u32 at,
                          u32 size) {
    memcpy(site->original, disassembly->outline->image->file.data + at, size);
}

bool find_window(const struct disassembly *disassembly, const struct line *call,
                 struct hg_site *site) {
    /* The loader would write an address over our jump, and leave the copy without it. */
    if (disassembly->outline->image->relocates_text)
        return false;
    u32 chosen = 0;
    for (const struct line *line = call; line > disassembly->lines && !line->landing;) {
        line--;
        u32 size = call->is.offset - line->is.offset;
        if (!line->is.movable || line->is.odd || line->split || size > HG_MAX_WINDOW_BYTES)
            break;
        /* Nothing can be in the middle of a jump that replaces a single instruction. */
        bool single = line->is.length >= HG_JUMP_BYTES;
        if (single || (!chosen && size >= HG_JUMP_BYTES && !call->obscure))
            chosen = size;
        /* Such an instruction is a single one, so a window has no second. */
        site->relative_at = line->is.relative_at;
        if (single || (chosen && site->flags & HG_SITE_IN_PLACE))
            break;
    }
    site->window_bytes = chosen;
    keep_original(disassembly, site, call->is.offset - chosen, chosen);
    return chosen;
}

static bool is_taken(const struct draft *draft, u32 at) {
    for (u32 index = draft->plan.site_count; index--;) {
        const struct hg_site *site = &draft->sites[index];
        u32 taken = site->offset + HG_CALL_INSTRUCTION_BYTES + site->padding_at;
        if (!site->window_bytes && at < taken + HG_JUMP_BYTES && taken < at + HG_JUMP_BYTES)
            return true;
    }
    return false;
}

/* The filler after `stop` that nothing runs. */
static struct span padding_after(const struct disassembly *disassembly, const struct line *stop) {
    u32 start = stop->is.offset + stop->is.length;
    struct span padding = {start, start};
    if (falls_through(&stop->is))
        return padding;
    for (const struct line *line = stop + 1; line < disassembly->end; line++) {
        if (line->is.kind != KIND_FILLER || line->landing || line->split)
            break;
        padding.end += line->is.length;
    }
    return padding;
}

bool find_padding(const struct disassembly *disassembly, const struct line *call,
                  const struct draft *draft, struct hg_site *site) {
    u32 origin = call->is.offset + HG_CALL_INSTRUCTION_BYTES;
    struct span reach = widen((struct span){origin, origin}, SHORT_REACH_BYTES, disassembly->span);
    const struct line *last = line_around(disassembly, reach.end - 1);
    u32 best = NO_OFFSET, best_distance = NO_OFFSET;
    for (const struct line *stop = line_around(disassembly, reach.start); stop <= last; stop++) {
        struct span padding = padding_after(disassembly, stop);
        if (padding.start == padding.end ||
            !(stop < call ? is_ordinary_run(stop, call) : is_ordinary_run(call, stop)))
            continue;
        for (u32 at = padding.start; at + HG_JUMP_BYTES <= padding.end && at < reach.end; at++) {
            /* The nearest is the likeliest to share the call's page. */
            u32 distance = at < origin ? origin - at : at - origin;
            if (at < reach.start || is_taken(draft, at))
                continue;
            if (distance < best_distance) {
                best = at;
                best_distance = distance;
            }
            break;
        }
    }
    if (best == NO_OFFSET)
        return false;
    site->padding_at = (s32)(best - origin);
    keep_original(disassembly, site, best, HG_JUMP_BYTES);
    return true;
}
