#include "image.h"

#include <elf.h>
#include <stdlib.h>

#include "../../arch/x86/machine.h"

static void read_dynamic(struct image *image, struct bytes entries) {
    struct reader reader = {.bytes = entries};
    for (u64 tag; (tag = read_number(&reader, image->word_bytes)) != DT_NULL;) {
        u64 value = read_number(&reader, image->word_bytes);
        image->needs_libraries |= tag == DT_NEEDED;
        image->relocates_text |= tag == DT_TEXTREL || (tag == DT_FLAGS && value & DF_TEXTREL);
    }
}

static bool add_segment(struct image *image, struct bytes header) {
    u64 offset = ELF_FIELD(image, header, Phdr, p_offset);
    u64 size = ELF_FIELD(image, header, Phdr, p_filesz);
    u64 address = ELF_FIELD(image, header, Phdr, p_vaddr);
    struct bytes contents = slice(image->file, offset, size);
    switch (size ? ELF_FIELD(image, header, Phdr, p_type) : PT_NULL) {
    case PT_LOAD:
        if (!contents.size || image->segment_count == MAX_SEGMENTS)
            return false;
        image->segments[image->segment_count++] = (struct segment){
            address, {offset, offset + size}, ELF_FIELD(image, header, Phdr, p_flags) & PF_X};
        break;
    case PT_DYNAMIC:
        read_dynamic(image, contents);
        break;
    case PT_GNU_EH_FRAME:
        image->eh_frame_header_address = address;
        break;
    case PT_NOTE:
        image->has_go_note |= holds_at(contents, sizeof(Elf64_Nhdr), "Go", sizeof("Go"));
        break;
    }
    return true;
}

static bool read_segments(struct image *image) {
    u64 count = ELF_FIELD(image, image->file, Ehdr, e_phnum), size = ELF_SIZE(image, Phdr);
    struct bytes headers =
        slice(image->file, ELF_FIELD(image, image->file, Ehdr, e_phoff), count * size);
    if (count && (!headers.size || ELF_FIELD(image, image->file, Ehdr, e_phentsize) != size))
        return false;
    for (u64 index = 0; index < count; index++)
        if (!add_segment(image, slice_from(headers, index * size)))
            return false;
    return true;
}

/* A program runs without its section headers, so bad ones count as none. */
static void read_sections(struct image *image) {
    u64 count = ELF_FIELD(image, image->file, Ehdr, e_shnum);
    image->section_headers = slice(image->file, ELF_FIELD(image, image->file, Ehdr, e_shoff),
                                   count * ELF_SIZE(image, Shdr));
    image->section_count = image->section_headers.size ? count : 0;
    image->section_names = section_at(image, ELF_FIELD(image, image->file, Ehdr, e_shstrndx)).bytes;
}

static const struct segment *executable_segment_at(const struct image *image, u32 offset) {
    for (u32 index = 0; index < image->segment_count; index++)
        if (image->segments[index].executable && within(image->segments[index].span, offset))
            return &image->segments[index];
    return NULL;
}

static int compare_starts(const void *left, const void *right) {
    u32 first = ((const struct span *)left)->start, second = ((const struct span *)right)->start;
    return (first > second) - (first < second);
}

static bool sort_code(struct image *image) {
    qsort(image->code, image->code_count, sizeof(image->code[0]), compare_starts);
    for (u32 index = 1; index < image->code_count; index++)
        if (image->code[index].start < image->code[index - 1].end)
            return false;
    return true;
}

/* Sections are the better guide, since an executable segment may hold .rodata too. */
static bool take_code_from_sections(struct image *image) {
    for (u32 index = 0; index < image->section_count; index++) {
        struct section section = section_at(image, index);
        if (!(section.flags & SHF_EXECINSTR) || !section.bytes.size)
            continue;
        u32 start = section.bytes.data - image->file.data, end = start + section.bytes.size;
        const struct segment *segment = executable_segment_at(image, start);
        if (!segment)
            continue;
        if (end > segment->span.end || image->code_count == MAX_CODE_SPANS)
            return false;
        image->code[image->code_count++] = (struct span){start, end};
    }
    return image->code_count && sort_code(image);
}

static bool take_code_from_segments(struct image *image) {
    _Static_assert(MAX_CODE_SPANS >= MAX_SEGMENTS, "every segment may be executable");
    image->code_count = 0;
    for (u32 index = 0; index < image->segment_count; index++)
        if (image->segments[index].executable)
            image->code[image->code_count++] = image->segments[index].span;
    return sort_code(image);
}

enum image_kind open_image(struct image *image, struct bytes file) {
    *image = (struct image){.file = file};
    if (!holds_at(file, 0, ELFMAG, SELFMAG))
        return IMAGE_WITHOUT_CODE;
    u8 class = number_at(file, EI_CLASS, 1);
    image->compat = class == ELFCLASS32;
    image->word_bytes = ELF_SIZE(image, Addr);
    if (file.size < ELF_SIZE(image, Ehdr))
        return IMAGE_MALFORMED;
    u16 type = ELF_FIELD(image, file, Ehdr, e_type);
    if (!is_our_machine(class, ELF_FIELD(image, file, Ehdr, e_machine)) ||
        (type != ET_EXEC && type != ET_DYN))
        return IMAGE_WITHOUT_CODE;
    image->fixed_address = type == ET_EXEC;
    if (file.size > MAX_FILE_BYTES || !read_segments(image))
        return IMAGE_MALFORMED;
    read_sections(image);
    if (!take_code_from_sections(image) && !take_code_from_segments(image))
        return IMAGE_MALFORMED;
    return image->code_count ? IMAGE_WITH_CODE : IMAGE_WITHOUT_CODE;
}

struct section section_at(const struct image *image, u32 index) {
    struct bytes header = slice_from(image->section_headers, index * ELF_SIZE(image, Shdr));
    struct section section = {
        .name = ELF_FIELD(image, header, Shdr, sh_name),
        .type = ELF_FIELD(image, header, Shdr, sh_type),
        .flags = ELF_FIELD(image, header, Shdr, sh_flags),
        .address = ELF_FIELD(image, header, Shdr, sh_addr),
    };
    if (section.type != SHT_NOBITS)
        section.bytes = slice(image->file, ELF_FIELD(image, header, Shdr, sh_offset),
                              ELF_FIELD(image, header, Shdr, sh_size));
    return section;
}

struct section section_named(const struct image *image, const char *name) {
    for (u32 index = 0; index < image->section_count; index++) {
        struct section section = section_at(image, index);
        if (holds_at(image->section_names, section.name, name, strlen(name) + 1))
            return section;
    }
    return (struct section){0};
}

struct bytes bytes_at(const struct image *image, u64 address) {
    for (u32 index = 0; index < image->segment_count; index++) {
        const struct segment *segment = &image->segments[index];
        u64 into = address - segment->address, size = segment->span.end - segment->span.start;
        if (into < size)
            return slice(image->file, segment->span.start + into, size - into);
    }
    return (struct bytes){0};
}

u32 offset_of(const struct image *image, u64 address) {
    struct bytes bytes = bytes_at(image, address);
    return bytes.size ? (u32)(bytes.data - image->file.data) : NO_OFFSET;
}

u64 address_of_code(const struct image *image, u32 offset) {
    const struct segment *segment = executable_segment_at(image, offset);
    return segment ? segment->address + (offset - segment->span.start) : 0;
}

struct span code_around(const struct image *image, u32 offset) {
    u32 index = first_span_past(image->code, image->code_count, offset);
    bool found = index < image->code_count && within(image->code[index], offset);
    return found ? image->code[index] : (struct span){0};
}
