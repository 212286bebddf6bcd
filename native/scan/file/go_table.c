#include "go_table.h"

#define MAGIC_GO_1_16 0xfffffffa
#define MAGIC_GO_1_18 0xfffffff0
#define MAGIC_GO_1_20 0xfffffff1

/* The header is the magic number, four single bytes, and then words. */
#define WORD_SIZE_AT 7
#define WORDS_AT 8
enum { WORD_COUNT = 0, WORD_TEXT = 2, WORD_FUNCTIONS_1_16 = 6, WORD_FUNCTIONS_1_18 = 7 };

/* Pairs of a function's start and something else. One more start ends the last function. */
struct functions {
    struct bytes pairs;
    u64 count, base;
    u32 width;
};

static u64 header_word(const struct image *image, struct bytes table, u32 index) {
    return number_at(table, WORDS_AT + index * image->word_bytes, image->word_bytes);
}

static u64 start_of(const struct functions *functions, u64 index) {
    return functions->base +
           number_at(functions->pairs, index * 2 * functions->width, functions->width);
}

/* Wrong bounds would be worse than none, and a base that awaits relocation gives wrong ones. */
static bool describes_code(const struct image *image, const struct functions *functions) {
    if (!functions->count || functions->count >= functions->pairs.size / (2 * functions->width))
        return false;
    for (u64 index = 0; index < functions->count; index++)
        if (start_of(functions, index) > start_of(functions, index + 1) ||
            !code_around(image, offset_of(image, start_of(functions, index))).end)
            return false;
    return true;
}

static bool read_table(struct outline *outline, struct bytes table) {
    const struct image *image = outline->image;
    struct functions functions = {.count = header_word(image, table, WORD_COUNT)};
    u32 magic = number_at(table, 0, 4);
    if (magic == MAGIC_GO_1_16) {
        functions.pairs = slice_from(table, header_word(image, table, WORD_FUNCTIONS_1_16));
        functions.width = image->word_bytes;
    } else if (magic == MAGIC_GO_1_18 || magic == MAGIC_GO_1_20) {
        functions.pairs = slice_from(table, header_word(image, table, WORD_FUNCTIONS_1_18));
        functions.width = 4;
        functions.base = header_word(image, table, WORD_TEXT);
    } else {
        return false;
    }
    if (number_at(table, WORD_SIZE_AT, 1) != image->word_bytes ||
        !describes_code(image, &functions))
        return false;
    for (u64 index = 0; index < functions.count; index++) {
        u64 start = start_of(&functions, index);
        note_function(outline, start, start_of(&functions, index + 1) - start, false);
    }
    return true;
}

bool is_go_program(const struct image *image) {
    return image->has_go_note || section_named(image, ".go.buildinfo").bytes.size;
}

void read_go_table(struct outline *outline) {
    const struct image *image = outline->image;
    if (read_table(outline, section_named(image, ".gopclntab").bytes) || !is_go_program(image))
        return;
    /* An external linker may merge the table into another section. */
    for (u64 at = 0; at < image->file.size; at += image->word_bytes)
        if (number_at(image->file, at, 4) >= MAGIC_GO_1_18 &&
            read_table(outline, slice_from(image->file, at)))
            return;
}
