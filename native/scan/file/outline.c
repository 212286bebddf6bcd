#include "outline.h"

#include <stdlib.h>

bool open_outline(struct outline *outline, const struct image *image) {
    u32 bitmap_bytes = image->file.size / 8 + 1;
    u32 most_candidates = image->file.size < MAX_CANDIDATES ? image->file.size : MAX_CANDIDATES;
    *outline = (struct outline){
        .image = image,
        .candidates = malloc(most_candidates * sizeof(struct candidate)),
        .function_starts = calloc(bitmap_bytes, 1),
        .landings = calloc(bitmap_bytes, 1),
    };
    return outline->candidates && outline->function_starts && outline->landings;
}

void close_outline(struct outline *outline) {
    free(outline->candidates);
    free(outline->function_starts);
    free(outline->landings);
}

/* Empty unless it starts in code, and cut where that code ends. */
static struct span code_at(const struct image *image, u64 address, u64 size) {
    u32 start = offset_of(image, address), limit = code_around(image, start).end;
    if (!limit)
        return (struct span){0};
    return (struct span){start, size < limit - start ? start + size : limit};
}

/* Null after the last. */
static struct candidate *candidate_within(struct outline *outline, struct span span, u32 index) {
    bool found = index < outline->candidate_count && outline->candidates[index].offset < span.end;
    return found ? &outline->candidates[index] : NULL;
}

static u32 first_candidate_from(const struct outline *outline, u32 offset) {
    u32 low = 0, high = outline->candidate_count;
    while (low < high) {
        u32 middle = (low + high) / 2;
        if (outline->candidates[middle].offset < offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void note_function(struct outline *outline, u64 address, u64 size, bool has_landing_pads) {
    struct span span = code_at(outline->image, address, size);
    if (!span.end)
        return;
    set_bit(outline->function_starts, span.start);
    u32 index = first_candidate_from(outline, span.start);
    for (struct candidate *found; (found = candidate_within(outline, span, index)); index++) {
        found->has_landing_pads |= has_landing_pads;
        if (!found->function.end)
            found->function = span;
    }
}

void note_data(struct outline *outline, u64 address, u64 size) {
    struct span span = code_at(outline->image, address, size);
    if (!span.end)
        return;
    set_bit(outline->landings, span.start);
    u32 index = first_candidate_from(outline, span.start);
    for (struct candidate *found; (found = candidate_within(outline, span, index)); index++)
        found->is_data = true;
}

void note_label(struct outline *outline, u64 address) {
    struct span span = code_at(outline->image, address, 0);
    if (span.end)
        set_bit(outline->landings, span.start);
}
