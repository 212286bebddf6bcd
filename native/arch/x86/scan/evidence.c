#include "evidence.h"

#include "search.h"

/* About two in three random instructions look ordinary, so it takes many to prove anything. */
#define SHORT_RUN_LINES 32
#define LONG_RUN_LINES 64
#define LINES_AFTER_CALL 8
#define LONG_RUN_BRANCHES 4

/* The ordinary lines on one side of a call. */
struct run {
    u32 lines, bytes, branches;
    bool sets_number, stops;
    bool from_start; /* It flows from the start of a function, or of the code. */
};

static bool is_ordinary(const struct line *line) {
    return !line->is.odd && !line->stray;
}

bool is_ordinary_run(const struct line *first, const struct line *last) {
    while (first <= last && is_ordinary(first))
        first++;
    return first > last;
}

static bool sets_number(const struct instruction *is) {
    return is->to == AX &&
           (is->effect == EFFECT_SET || is->effect == EFFECT_COPY || is->effect == EFFECT_LOAD);
}

static struct run measure_run(const struct disassembly *disassembly, const struct line *call,
                              int step) {
    struct span code = code_around(disassembly->outline->image, call->is.offset);
    const struct line *edge = step < 0 ? disassembly->lines : disassembly->end - 1;
    struct run run = {0};
    for (const struct line *line = call; line != edge && run.lines < LONG_RUN_LINES;) {
        line += step;
        if (!is_ordinary(line))
            break;
        /* Filler says nothing: a table can hold any number of equal bytes. */
        run.lines += line->is.kind != KIND_FILLER;
        run.bytes += line->is.length;
        run.branches += line->target != NULL;
        run.sets_number |= !run.stops && sets_number(&line->is);
        run.stops |= !falls_through(&line->is);
        run.from_start |= !run.stops && (line->starts_function || line->is.offset == code.start);
    }
    return run;
}

bool is_code(const struct disassembly *disassembly, const struct candidate *candidate,
             const struct line *call) {
    if (candidate->function.end && call->reached)
        return true;
    struct run before = measure_run(disassembly, call, -1),
               after = measure_run(disassembly, call, 1);
    /* A case of a switch, or a landing pad, in a function that is ordinary all the way to it. */
    bool in_function = candidate->function.end &&
                       is_ordinary_run(line_around(disassembly, candidate->function.start), call);
    if (before.sets_number && (before.from_start || in_function))
        return true;
    if ((!after.stops && after.lines < LINES_AFTER_CALL) ||
        !must_start_instruction(disassembly->outline, call->is.offset, before.bytes))
        return false;
    u32 lines = before.lines + after.lines;
    if (before.sets_number)
        return lines >= SHORT_RUN_LINES;
    /* The number comes in through a branch, or from the caller as in Go. */
    return before.lines >= SHORT_RUN_LINES && lines >= LONG_RUN_LINES &&
           before.branches + after.branches >= LONG_RUN_BRANCHES;
}
