#include "unwind_table.h"

/* DWARF's DW_EH_PE_*: a pointer's format, and what it is relative to. */
enum {
    FORMAT_WORD = 0x00,
    FORMAT_2_BYTES = 0x02,
    FORMAT_4_BYTES = 0x03,
    FORMAT_8_BYTES = 0x04,
    FORMAT_SIGNED = 0x08,
    FORMAT_MASK = 0x0f,
    BASE_NONE = 0x00,
    BASE_HERE = 0x10,
    BASE_MASK = 0x70,
};

struct frames {
    struct bytes bytes;
    u64 address;
    u32 word_bytes;
};

struct common_record {
    u64 at;
    u8 encoding;
    bool usable, has_landing_pads, is_signal_frame;
};

static void skip_leb128(struct reader *reader) {
    while (read_number(reader, 1) & 0x80) {
    }
}

static u64 read_format(const struct frames *frames, struct reader *reader, u8 encoding) {
    bool is_signed = encoding & FORMAT_SIGNED;
    switch (encoding & FORMAT_MASK & ~FORMAT_SIGNED) {
    case FORMAT_WORD:
        return read_number(reader, frames->word_bytes);
    case FORMAT_2_BYTES:
        return is_signed ? (u64)(short)read_number(reader, 2) : read_number(reader, 2);
    case FORMAT_4_BYTES:
        return is_signed ? (u64)(s32)read_number(reader, 4) : read_number(reader, 4);
    case FORMAT_8_BYTES:
        return read_number(reader, 8);
    }
    reader->failed = true;
    return 0;
}

static u64 read_pointer(const struct frames *frames, struct reader *reader, u8 encoding) {
    u8 base = encoding & BASE_MASK;
    u64 origin = base == BASE_HERE ? frames->address + reader->at : 0;
    reader->failed |= base != BASE_HERE && base != BASE_NONE;
    return origin + read_format(frames, reader, encoding);
}

static struct common_record read_common_record(const struct frames *frames, u64 at) {
    struct common_record common = {.at = at};
    struct reader reader = {.bytes = frames->bytes, .at = at};
    read_number(&reader, 4); /* length */
    if (read_number(&reader, 4))
        return common;
    read_number(&reader, 1); /* version */
    struct reader letters = reader;
    while (read_number(&reader, 1)) {
    }
    skip_leb128(&reader); /* code alignment */
    skip_leb128(&reader); /* data alignment */
    skip_leb128(&reader); /* return address column */
    for (char letter; (letter = read_number(&letters, 1));) {
        if (letter == 'z') {
            skip_leb128(&reader);
        } else if (letter == 'R') {
            common.encoding = read_number(&reader, 1);
        } else if (letter == 'P') {
            read_format(frames, &reader, read_number(&reader, 1));
        } else if (letter == 'L') {
            read_number(&reader, 1);
            common.has_landing_pads = true;
        } else if (letter == 'S') {
            common.is_signal_frame = true;
        } else {
            return common;
        }
    }
    common.usable = !reader.failed;
    return common;
}

static struct frames find_frames(const struct image *image) {
    struct section section = section_named(image, ".eh_frame");
    u64 address = image->eh_frame_header_address;
    if (section.bytes.size || !address)
        return (struct frames){section.bytes, section.address, image->word_bytes};
    /* .eh_frame_hdr starts with a version, three encodings and a pointer in the first of them. */
    struct frames header = {bytes_at(image, address), address, image->word_bytes};
    struct reader reader = {.bytes = header.bytes, .at = 4};
    address = read_pointer(&header, &reader, number_at(header.bytes, 1, 1));
    if (reader.failed)
        return (struct frames){0};
    return (struct frames){bytes_at(image, address), address, image->word_bytes};
}

void read_unwind_table(struct outline *outline) {
    struct frames frames = find_frames(outline->image);
    struct common_record common = {.at = ~0ull};
    for (u64 at = 0, length; (length = number_at(frames.bytes, at, 4)); at += 4 + length) {
        struct reader reader = {.bytes = frames.bytes, .at = at + 4};
        u64 here = reader.at, back = read_number(&reader, 4);
        if (!back)
            continue;
        if (common.at != here - back)
            common = read_common_record(&frames, here - back);
        u64 address = read_pointer(&frames, &reader, common.encoding);
        u64 size = read_format(&frames, &reader, common.encoding);
        /* A signal frame's record starts a byte early, in the middle of some other instruction. */
        if (common.usable && !common.is_signal_frame && !reader.failed && size)
            note_function(outline, address, size, common.has_landing_pads);
    }
}
