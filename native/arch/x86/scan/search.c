#include "search.h"

#include <emmintrin.h>

#include "decode.h"

#define BLOCK_BYTES 16
#define DISTANCE_BYTES 4

/* `call` and `jmp` differ in one bit. Conditional branches are 0F 80 to 0F 8F. */
#define CALL_OR_JUMP (HG_CALL & HG_JUMP)
#define CALL_OR_JUMP_MASK ((u8) ~(HG_CALL ^ HG_JUMP))
#define ESCAPE 0x0f
#define CONDITIONAL 0x80
#define CONDITIONAL_MASK 0xf0

/* Most branches lead nowhere near a span, which one bit for each page of the file shows. */
#define PAGE_SHIFT 12

/* A bit for each byte from `at` that equals `wanted` under `mask`. Past `end` they read as 0. */
HG_INLINE u32 match_block(const u8 *file, u32 at, u32 end, u8 mask, u8 wanted) {
    __m128i block;
    if (at + BLOCK_BYTES <= end) {
        block = _mm_loadu_si128((const __m128i *)(file + at));
    } else {
        u8 last[BLOCK_BYTES] = {0};
        memcpy(last, file + at, end - at);
        block = _mm_loadu_si128((const __m128i *)last);
    }
    block = _mm_and_si128(block, _mm_set1_epi8(mask));
    return _mm_movemask_epi8(_mm_cmpeq_epi8(block, _mm_set1_epi8(wanted)));
}

/* glibc's memmem takes a two-byte needle one byte at a time, which is several times slower. */
bool find_candidates(struct outline *outline) {
    const struct image *image = outline->image;
    const u16 call = hg_call_instruction(image->compat);
    const u8 *file = image->file.data, first = call, second = call >> 8;
    for (u32 index = 0; index < image->code_count; index++) {
        struct span code = image->code[index];
        for (u32 at = code.start; at < code.end; at += BLOCK_BYTES) {
            u32 hits = match_block(file, at, code.end, 0xff, first) &
                       match_block(file, at + 1, code.end, 0xff, second);
            for (; hits; hits &= hits - 1) {
                if (outline->candidate_count == MAX_CANDIDATES)
                    return false;
                outline->candidates[outline->candidate_count++] =
                    (struct candidate){.offset = at + __builtin_ctz(hits)};
            }
        }
    }
    return true;
}

struct decodings {
    bool some_meet, some_pass;
};

/* Decodes towards `offset` in every way that there is, from `distance` bytes before it. */
static struct decodings decode_towards(const struct outline *outline, u32 offset, u32 distance) {
    struct span code = code_around(outline->image, offset);
    u32 at = widen((struct span){offset, offset}, distance, code).start;
    /* A bit for each byte from `at` where some decoding starts an instruction. One is true. */
    u32 starts = (1 << MAX_INSTRUCTION_BYTES) - 1;
    for (;; at++, starts >>= 1) {
        if (bit_at(outline->function_starts, at))
            starts = 1;
        if (at == offset)
            return (struct decodings){.some_meet = starts & 1, .some_pass = starts > 1};
        if (starts & 1)
            starts |= 1 << decode_length(outline->image, (struct span){at, code.end});
    }
}

bool may_start_instruction(const struct outline *outline, u32 offset) {
    return decode_towards(outline, offset, RESYNC_BYTES).some_meet;
}

bool must_start_instruction(const struct outline *outline, u32 offset, u32 distance) {
    return !decode_towards(outline, offset, distance > RESYNC_BYTES ? distance : RESYNC_BYTES)
                .some_pass;
}

struct destinations {
    const struct span *spans;
    u32 count;
    u8 pages[(MAX_FILE_BYTES >> PAGE_SHIFT) / 8];
};

/* `opcode` is the offset of the byte before the distance. */
HG_INLINE void follow_branch(struct outline *outline, const struct destinations *destinations,
                             struct span code, u32 opcode) {
    const struct image *image = outline->image;
    u32 next = opcode + 1 + DISTANCE_BYTES;
    if (next > code.end)
        return;
    s64 distance = (s32)number_at(image->file, opcode + 1, DISTANCE_BYTES);
    u64 target = next + distance;
    if (!within(code, target))
        target = offset_of(image, address_of_code(image, opcode) + (next - opcode) + distance);
    if (target == NO_OFFSET || !bit_at(destinations->pages, target >> PAGE_SHIFT))
        return;
    u32 index = first_span_past(destinations->spans, destinations->count, target);
    if (index == destinations->count || !within(destinations->spans[index], target))
        return;
    struct span decoded_well = destinations->spans[index];
    decoded_well.start += RESYNC_BYTES;
    decoded_well.end -= DISTANCE_BYTES < decoded_well.end ? DISTANCE_BYTES : 0;
    if (!within(decoded_well, opcode))
        set_bit(outline->landings, target);
}

void find_distant_branches(struct outline *outline, const struct span *spans, u32 count) {
    struct destinations destinations = {.spans = spans, .count = count};
    for (u32 index = 0; index < count; index++)
        for (u32 page = spans[index].start >> PAGE_SHIFT; page << PAGE_SHIFT < spans[index].end;
             page++)
            set_bit(destinations.pages, page);

    const struct image *image = outline->image;
    const u8 *file = image->file.data;
    for (u32 index = 0; index < image->code_count; index++) {
        struct span code = image->code[index];
        for (u32 at = code.start; at < code.end; at += BLOCK_BYTES) {
            u32 conditional = match_block(file, at, code.end, 0xff, ESCAPE) &
                              match_block(file, at + 1, code.end, CONDITIONAL_MASK, CONDITIONAL);
            u32 hits =
                match_block(file, at, code.end, CALL_OR_JUMP_MASK, CALL_OR_JUMP) | conditional << 1;
            for (; hits; hits &= hits - 1)
                follow_branch(outline, &destinations, code, at + __builtin_ctz(hits));
        }
    }
}
