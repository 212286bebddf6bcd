#include "disassembly.h"

#include <stdlib.h>

#define MAX_DISASSEMBLY_BYTES (2u << 20)

struct line *line_around(const struct disassembly *disassembly, u32 offset) {
    if (!within(disassembly->span, offset))
        return NULL;
    struct line *low = disassembly->lines, *high = disassembly->end;
    while (high - low > 1) {
        struct line *middle = low + (high - low) / 2;
        if (middle->is.offset <= offset)
            low = middle;
        else
            high = middle;
    }
    return low;
}

struct line *line_at(const struct disassembly *disassembly, u32 offset) {
    struct line *line = line_around(disassembly, offset);
    return line && line->is.offset == offset ? line : NULL;
}

/* No instruction crosses the start of a function, so decoding falls into step again at each. */
static void decode_lines(struct disassembly *disassembly) {
    const struct outline *outline = disassembly->outline;
    struct span span = disassembly->span, rest = {span.start, span.start};
    u64 address = address_of_code(outline->image, span.start);
    while (rest.start < span.end) {
        if (rest.start == rest.end)
            do
                rest.end++;
            while (rest.end < span.end && !bit_at(outline->function_starts, rest.end));
        struct line *line = disassembly->end++;
        *line = (struct line){
            .is = decode(outline->image, rest, address + (rest.start - span.start)),
            .starts_function = bit_at(outline->function_starts, rest.start),
        };
        rest.start += line->is.length;
    }
}

static void link_branch(struct disassembly *disassembly, struct line *line) {
    const struct image *image = disassembly->outline->image;
    u32 offset = offset_of(image, line->is.address_used);
    struct line *target = line_around(disassembly, offset);
    if (!target) {
        /* A call to a weak function that is absent leads to address zero. */
        line->stray = line->is.address_used && !code_around(image, offset).end;
    } else if (target->is.offset != offset) {
        line->stray = target->split = true;
    } else {
        line->target = target;
        target->landing = true;
        target->branched_to |= line->is.kind == KIND_BRANCH;
    }
}

static bool mark_reached(struct disassembly *disassembly) {
    struct line **pending = malloc((disassembly->end - disassembly->lines) * sizeof(*pending));
    if (!pending)
        return false;
    for (struct line *start = disassembly->lines; start < disassembly->end; start++) {
        u32 count = 0;
        if (start->starts_function)
            pending[count++] = start;
        while (count)
            for (struct line *line = pending[--count]; line < disassembly->end && !line->reached;
                 line++) {
                line->reached = true;
                if (line->target)
                    pending[count++] = line->target;
                if (!falls_through(&line->is))
                    break;
            }
    }
    free(pending);
    return true;
}

bool open_disassembly(struct disassembly *disassembly, const struct outline *outline,
                      struct span span) {
    u32 size = span.end - span.start;
    struct line *lines = size <= MAX_DISASSEMBLY_BYTES ? malloc(size * sizeof(*lines)) : NULL;
    *disassembly = (struct disassembly){outline, span, lines, lines};
    if (!lines)
        return false;
    decode_lines(disassembly);
    for (struct line *line = lines; line < disassembly->end; line++)
        if (line->is.direct)
            link_branch(disassembly, line);
    return mark_reached(disassembly);
}

void close_disassembly(struct disassembly *disassembly) {
    free(disassembly->lines);
}
