/* Bounds-checked reading of bytes that nobody vouches for. */
#pragma once

#include <string.h>

#include "../../types.h"

struct bytes {
    const u8 *data;
    u64 size;
};

/* Empty unless all of it is there. */
static inline struct bytes slice(struct bytes whole, u64 offset, u64 size) {
    if (!size || offset > whole.size || size > whole.size - offset)
        return (struct bytes){0};
    return (struct bytes){whole.data + offset, size};
}

static inline struct bytes slice_from(struct bytes whole, u64 offset) {
    return slice(whole, offset, whole.size - offset);
}

static inline bool holds_at(struct bytes whole, u64 offset, const void *wanted, u64 size) {
    struct bytes part = slice(whole, offset, size);
    return part.size && !memcmp(part.data, wanted, size);
}

/* A read past the end gives zero and sets `failed`, so that one check serves a whole record. */
struct reader {
    struct bytes bytes;
    u64 at;
    bool failed;
};

/* A little-endian number of 1 to 8 bytes. */
static inline u64 read_number(struct reader *reader, u32 width) {
    struct bytes part = slice(reader->bytes, reader->at, width);
    u64 number = 0;
    if (part.size)
        memcpy(&number, part.data, width);
    else
        reader->failed = true;
    reader->at += width;
    return number;
}

static inline u64 number_at(struct bytes whole, u64 offset, u32 width) {
    return read_number(&(struct reader){.bytes = whole, .at = offset}, width);
}

/* The part of a file from `start` up to `end`. */
struct span {
    u32 start, end;
};

static inline bool within(struct span span, u64 offset) {
    return offset >= span.start && offset < span.end;
}

/* `span`, with up to `margin` more bytes of `limit` on each side. */
static inline struct span widen(struct span span, u32 margin, struct span limit) {
    return (struct span){span.start - limit.start > margin ? span.start - margin : limit.start,
                         limit.end - span.end > margin ? span.end + margin : limit.end};
}

/* The index of the first of some rising, separate spans that ends after `offset`, or `count`. */
static inline u32 first_span_past(const struct span *spans, u32 count, u64 offset) {
    u32 low = 0, high = count;
    while (low < high) {
        u32 middle = (low + high) / 2;
        if (spans[middle].end > offset)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}
