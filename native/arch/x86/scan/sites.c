#include "sites.h"

#include <stdlib.h>

#include "../calls.h"
#include "entries.h"
#include "evidence.h"
#include "programs.h"
#include "room.h"
#include "search.h"
#include "wanted.h"

/* Where no table bounds a function, it is taken to reach this far on each side of a call. */
#define GUESSED_FUNCTION_BYTES 1024
/* Neighbours are disassembled too, for their padding and their short branches. */
#define MARGIN_BYTES (SHORT_REACH_BYTES + RESYNC_BYTES)

struct planner {
    struct outline *outline;
    struct draft *draft;
    struct span *spans; /* To disassemble: rising, separate, and together around every candidate. */
    u32 span_count;
    bool knows_distant_branches, is_musl;
};

static struct span function_of(const struct image *image, const struct candidate *candidate) {
    if (candidate->function.end)
        return candidate->function;
    struct span call = {candidate->offset, candidate->offset + HG_CALL_INSTRUCTION_BYTES};
    return widen(call, GUESSED_FUNCTION_BYTES, code_around(image, candidate->offset));
}

static void drop_false_candidates(struct outline *outline) {
    u32 kept = 0;
    for (u32 index = 0; index < outline->candidate_count; index++) {
        struct candidate candidate = outline->candidates[index];
        if (!candidate.is_data && may_start_instruction(outline, candidate.offset))
            outline->candidates[kept++] = candidate;
    }
    outline->candidate_count = kept;
}

static void add_span(struct planner *planner, const struct candidate *candidate) {
    const struct image *image = planner->outline->image;
    struct span span =
        widen(function_of(image, candidate), MARGIN_BYTES, code_around(image, candidate->offset));
    while (planner->span_count && planner->spans[planner->span_count - 1].end > span.start) {
        struct span last = planner->spans[--planner->span_count];
        span.start = last.start < span.start ? last.start : span.start;
        span.end = last.end > span.end ? last.end : span.end;
    }
    planner->spans[planner->span_count++] = span;
}

/* Null unless the candidate is a call instruction that can run. */
static const struct line *call_at(const struct disassembly *disassembly,
                                  const struct candidate *candidate) {
    const struct line *line = line_at(disassembly, candidate->offset);
    bool real = line && line->is.kind == KIND_SYSTEM_CALL && is_code(disassembly, candidate, line);
    return real ? line : NULL;
}

static bool neighbour_masks_signals(const struct disassembly *disassembly,
                                    const struct constants *all, const struct line *call,
                                    int step) {
    for (long index = call - disassembly->lines + step;
         index >= 0 && index < disassembly->end - disassembly->lines; index += step) {
        const struct instruction *is = &disassembly->lines[index].is;
        if (!falls_through(is))
            break;
        if (is->kind == KIND_SYSTEM_CALL)
            return is_known(&all[index], AX) &&
                   all[index].values[AX] == signal_mask_call(disassembly->outline->image);
    }
    return false;
}

static bool is_followed_by_return(const struct disassembly *disassembly, const struct line *call) {
    return call + 1 < disassembly->end && call[1].is.kind == KIND_RETURN && call[1].is.length == 1;
}

static void plan_call(struct planner *planner, const struct disassembly *disassembly,
                      const struct constants *all, const struct line *call) {
    const struct image *image = planner->outline->image;
    const struct constants *constants = &all[call - disassembly->lines];
    enum need need = judge_call(disassembly, all, call);
    if (need == NEED_NONE)
        return;
    bool any = !is_known(constants, AX);
    struct hg_site site = {.offset = call->is.offset,
                           .number = any ? HG_NONE : constants->values[AX]};
    /* The runtime takes an mmap with a constant number for a loader's. */
    if (need == NEED_HOOK_FOR_RINGS)
        site.number = HG_NONE;
    if (any && planner->is_musl)
        site.flags |= HG_SITE_RECHECKS;
    if (any && is_valgrind_tool(image) && neighbour_masks_signals(disassembly, all, call, -1) &&
        neighbour_masks_signals(disassembly, all, call, 1))
        site.flags |= HG_SITE_IN_PLACE;
    /* Their signal handlers look for a thread at the call, which padding would do away with. */
    bool must_stay =
        site.flags & HG_SITE_IN_PLACE || is_musl_cancellation_point(image, site.offset);

    if (find_window(disassembly, call, &site)) {
        if (any && !image->compat && is_followed_by_return(disassembly, call))
            site.flags |= HG_SITE_RETURNS;
        add_site(planner->draft, &site);
    } else if (!must_stay && find_padding(disassembly, call, planner->draft, &site)) {
        add_site(planner->draft, &site);
    } else if (need == NEED_HOOK || (need == NEED_HOOK_SAVE_IN_MUSL && !planner->is_musl)) {
        add_missed(planner->draft, &site);
    }
}

static bool plan_disassembly(struct planner *planner, struct disassembly *disassembly,
                             const struct candidate *first, const struct candidate *end) {
    while (first < end && !call_at(disassembly, first))
        first++;
    if (first == end)
        return true;
    /* Most files have no call at all, and are spared this pass. */
    if (!planner->knows_distant_branches)
        find_distant_branches(planner->outline, planner->spans, planner->span_count);
    planner->knows_distant_branches = true;

    mark_entries(disassembly);
    struct span marked = {0};
    for (const struct candidate *candidate = first; candidate < end; candidate++) {
        struct span function = function_of(planner->outline->image, candidate);
        if (function.start != marked.start || function.end != marked.end)
            mark_obscure(disassembly, candidate, marked = function);
        if (!candidate->function.end)
            mark_tail_calls(disassembly, function);
    }
    struct constants *constants = propagate_constants(disassembly);
    if (!constants)
        return false;
    for (const struct candidate *candidate = first; candidate < end; candidate++) {
        const struct line *call = call_at(disassembly, candidate);
        if (call)
            plan_call(planner, disassembly, constants, call);
    }
    free(constants);
    return true;
}

bool plan_sites(struct outline *outline, struct draft *draft) {
    struct planner planner = {.outline = outline,
                              .draft = draft,
                              .spans = malloc(outline->candidate_count * sizeof(struct span))};
    if (!planner.spans)
        return false;
    drop_false_candidates(outline);
    const struct candidate *next = outline->candidates, *end = next + outline->candidate_count;
    for (const struct candidate *candidate = next; candidate < end; candidate++) {
        add_span(&planner, candidate);
        planner.is_musl |= is_musl_call(outline->image, candidate->offset);
    }

    bool complete = true;
    for (u32 index = 0; index < planner.span_count; index++) {
        const struct candidate *first = next;
        while (next < end && within(planner.spans[index], next->offset))
            next++;
        struct disassembly disassembly;
        complete &= open_disassembly(&disassembly, outline, planner.spans[index]) &&
                    plan_disassembly(&planner, &disassembly, first, next);
        close_disassembly(&disassembly);
    }
    free(planner.spans);
    return complete;
}
