/* An ELF file, of either class, as far as the scanner cares. */
#pragma once

#include "../../elf_fields.h"
#include "bytes.h"

#define MAX_FILE_BYTES (1u << 31)
#define MAX_SEGMENTS 64
#define MAX_CODE_SPANS 64
#define NO_OFFSET (~0u)

struct segment {
    u64 address;
    struct span span;
    bool executable;
};

struct section {
    u32 name, type;
    u64 flags, address;
    struct bytes bytes;
};

struct image {
    struct bytes file;
    bool compat; /* i386, and so ELF's 32-bit class. */
    bool fixed_address, needs_libraries, relocates_text, has_go_note;
    u32 word_bytes;
    u64 eh_frame_header_address;
    struct bytes section_headers, section_names;
    u32 section_count, segment_count, code_count;
    struct segment segments[MAX_SEGMENTS];
    struct span code[MAX_CODE_SPANS]; /* Rising and separate; each lies in one segment. */
};

/* A member of the Elf32_TYPE or Elf64_TYPE with which `record` starts. */
#define ELF_FIELD(image, record, type, member)                                                     \
    ((image)->compat ? ELF_MEMBER(record, true, type, member)                                      \
                     : ELF_MEMBER(record, false, type, member))
#define ELF_MEMBER(record, compat, type, member)                                                   \
    number_at(record, ELF_FIELD_AT(compat, type, member), ELF_FIELD_BYTES(compat, type, member))
#define ELF_SIZE(image, type) ELF_TYPE_BYTES((image)->compat, type)

enum image_kind { IMAGE_WITH_CODE, IMAGE_WITHOUT_CODE, IMAGE_MALFORMED };

enum image_kind open_image(struct image *image, struct bytes file);

struct section section_at(const struct image *image, u32 index);
/* All zero if there is none. */
struct section section_named(const struct image *image, const char *name);

/* NO_OFFSET unless the address is loaded from the file. */
u32 offset_of(const struct image *image, u64 address);
u64 address_of_code(const struct image *image, u32 offset);
/* What is loaded from `address` to the end of its segment. */
struct bytes bytes_at(const struct image *image, u64 address);
/* The span of code that holds `offset`, or an empty one. */
struct span code_around(const struct image *image, u32 offset);
