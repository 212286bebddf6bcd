#include "symbol_table.h"

#include <elf.h>

static void note_symbol(struct outline *outline, struct bytes symbol) {
    const struct image *image = outline->image;
    u64 address = ELF_FIELD(image, symbol, Sym, st_value);
    u64 size = ELF_FIELD(image, symbol, Sym, st_size);
    u16 section = ELF_FIELD(image, symbol, Sym, st_shndx);
    if (section == SHN_UNDEF || section == SHN_ABS)
        return;
    switch (ELF64_ST_TYPE(ELF_FIELD(image, symbol, Sym, st_info))) {
    case STT_FUNC:
    case STT_GNU_IFUNC:
        note_function(outline, address, size, false);
        break;
    case STT_OBJECT:
        note_data(outline, address, size);
        break;
    case STT_NOTYPE:
        note_label(outline, address);
        break;
    }
}

static void read_symbols(struct outline *outline, u32 type) {
    const struct image *image = outline->image;
    for (u32 index = 0; index < image->section_count; index++) {
        struct section table = section_at(image, index);
        if (table.type != type)
            continue;
        for (u64 at = 0; at < table.bytes.size; at += ELF_SIZE(image, Sym))
            note_symbol(outline, slice(table.bytes, at, ELF_SIZE(image, Sym)));
        return;
    }
}

void read_symbol_tables(struct outline *outline) {
    read_symbols(outline, SHT_SYMTAB);
    read_symbols(outline, SHT_DYNSYM);
}
