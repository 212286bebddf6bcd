#include "constants.h"

#include <stdlib.h>

/* A line is pending at most once at a time, and again only after it has lost a constant. */
struct flow {
    struct constants *before;
    u32 *pending;
    u32 pending_count;
};

struct constants run_instruction(struct constants state, const struct instruction *is) {
    bool known = is->effect == EFFECT_SET;
    u32 value = is->constant;
    if (is->effect == EFFECT_COPY) {
        known = is_known(&state, is->from);
        value = state.values[is->from];
    } else if (is->effect == EFFECT_SET_LOW_BYTE) {
        known = is_known(&state, is->to);
        value |= state.values[is->to] & ~0xffu;
    }
    state.known &= ~is->written;
    if (known) {
        state.values[is->to] = value;
        state.known |= 1 << is->to;
    }
    return state;
}

static void arrive(struct flow *flow, u32 index, const struct constants *state) {
    struct constants *before = &flow->before[index];
    if (before->visited) {
        u16 agreed = before->known & state->known;
        for (u32 each = 0; each < REGISTERS; each++)
            if (before->values[each] != state->values[each])
                agreed &= ~(1 << each);
        if (agreed == before->known)
            return;
        before->known = agreed;
    } else {
        *before = *state;
        before->visited = true;
        before->pending = false;
    }
    if (!before->pending)
        flow->pending[flow->pending_count++] = index;
    before->pending = true;
}

static void run_pending(struct flow *flow, const struct disassembly *disassembly) {
    while (flow->pending_count) {
        u32 index = flow->pending[--flow->pending_count];
        const struct line *line = &disassembly->lines[index];
        flow->before[index].pending = false;
        struct constants after = run_instruction(flow->before[index], &line->is);
        if (line->target)
            arrive(flow, line->target - disassembly->lines, &after);
        if (falls_through(&line->is) && line + 1 < disassembly->end)
            arrive(flow, index + 1, &after);
    }
}

struct constants *propagate_constants(struct disassembly *disassembly) {
    u32 count = disassembly->end - disassembly->lines;
    struct flow flow = {.before = calloc(count, sizeof(struct constants)),
                        .pending = malloc(count * sizeof(u32))};
    if (flow.before && flow.pending) {
        const struct constants nothing = {0};
        for (u32 index = 0; index < count; index++)
            if (disassembly->lines[index].entry)
                arrive(&flow, index, &nothing);
        run_pending(&flow, disassembly);
        /* What is left is a loop that only some unseen branch can enter. */
        for (u32 index = 0; index < count; index++)
            if (!flow.before[index].visited && disassembly->lines[index].is.kind != KIND_FILLER) {
                disassembly->lines[index].entry = true;
                arrive(&flow, index, &nothing);
                run_pending(&flow, disassembly);
            }
    } else {
        free(flow.before);
        flow.before = NULL;
    }
    free(flow.pending);
    return flow.before;
}
