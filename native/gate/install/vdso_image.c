#include "vdso_image.h"

#include <elf.h>
#include <string.h>

#include "../../arch/x86/gate/unwinding.h"
#include "../../elf_fields.h"

static u64 get(const struct image *image, u64 at, size_t bytes) {
    u64 value = 0;
    if (at <= image->size - bytes)
        memcpy(&value, image->bytes + at, bytes);
    return value;
}

static void put(struct image *image, u64 at, size_t bytes, u64 value) {
    if (at <= image->size - bytes)
        memcpy(image->bytes + at, &value, bytes);
}

/* A field of an ELF structure at an offset in `image`, in whichever class that is. */
#define PLACE(type, at, field)                                                                     \
    (at) + ELF_FIELD_AT(image->compat, type, field), ELF_FIELD_BYTES(image->compat, type, field)
#define GET(type, at, field) get(image, PLACE(type, at, field))
#define PUT(type, at, field, value) put(image, PLACE(type, at, field), value)
#define SIZE(type) ELF_TYPE_BYTES(image->compat, type)

static u64 section(const struct image *image, u64 index) {
    return GET(Ehdr, 0, e_shoff) + index * SIZE(Shdr);
}

static const char *text_at(const struct image *image, u64 at) {
    bool ends = at < image->size && memchr(image->bytes + at, 0, image->size - at);
    return ends ? (const char *)image->bytes + at : "";
}

static int entry_named(const struct image *image, const char *name) {
    if (!strncmp(name, "__vdso_", strlen("__vdso_")))
        name += strlen("__vdso_");
    if (!strcmp(name, "clock_gettime"))
        return image->compat ? HG_CLOCK_GETTIME32 : HG_CLOCK_GETTIME;
    if (!strcmp(name, "clock_gettime64"))
        return HG_CLOCK_GETTIME;
    if (!strcmp(name, "gettimeofday"))
        return HG_GETTIMEOFDAY;
    return strcmp(name, "time") ? -1 : HG_TIME;
}

/* A vDSO's addresses are its offsets. 0 when it has no such entry. */
static u64 dynamic_entry(const struct image *image, u64 tag) {
    for (u64 index = 0; index < GET(Ehdr, 0, e_phnum); index++) {
        u64 header = GET(Ehdr, 0, e_phoff) + index * SIZE(Phdr);
        if (GET(Phdr, header, p_type) != PT_DYNAMIC)
            continue;
        for (u64 at = GET(Phdr, header, p_offset); GET(Dyn, at, d_tag); at += SIZE(Dyn))
            if (GET(Dyn, at, d_tag) == tag)
                return GET(Dyn, at, d_un);
        break;
    }
    return 0;
}

/* Not by the section headers, which make_room may have dropped. */
static void find_symbols(struct image *image) {
    u64 at = dynamic_entry(image, DT_SYMTAB), names = dynamic_entry(image, DT_STRTAB);
    u64 count = get(image, dynamic_entry(image, DT_HASH) + sizeof(u32), sizeof(u32));
    image->symbol_count = 0;
    for (; count-- && at < image->size; at += SIZE(Sym)) {
        int entry = entry_named(image, text_at(image, names + GET(Sym, at, st_name)));
        if (entry >= 0 && image->symbol_count < HG_COUNT(image->symbols))
            image->symbols[image->symbol_count++] = (struct symbol){at, entry};
    }
}

bool find_routines(struct image *image) {
    memset(image->routines, 0, sizeof(image->routines));
    if (memcmp(image->bytes, ELFMAG, SELFMAG))
        return false;
    find_symbols(image);
    for (const struct symbol *symbol = image->symbols;
         symbol < image->symbols + image->symbol_count; symbol++)
        image->routines[symbol->entry] = GET(Sym, symbol->at, st_value);
    if (image->compat)
        image->routines[HG_VSYSCALL] = GET(Ehdr, 0, e_entry);
    for (u32 entry = 0; entry < (image->compat ? HG_ENTRIES : HG_READS); entry++)
        if (!image->routines[entry])
            return false;
    return true;
}

void point_symbols(struct image *image, const u64 *routines) {
    for (const struct symbol *symbol = image->symbols;
         symbol < image->symbols + image->symbol_count; symbol++) {
        PUT(Sym, symbol->at, st_value, routines[symbol->entry]);
        image->routines[symbol->entry] = routines[symbol->entry];
    }
}

struct live_sections {
    u64 count, end;
    u64 first_dead, frame_table;
};

/* The kernel applied its alternative instructions at boot; their tables are dead weight. */
static struct live_sections find_live_sections(const struct image *image) {
    struct live_sections live = {1, SIZE(Ehdr), 0, 0};
    u64 names = GET(Shdr, section(image, GET(Ehdr, 0, e_shstrndx)), sh_offset);
    for (u64 index = 0; index < GET(Ehdr, 0, e_shnum); index++) {
        u64 at = section(image, index);
        const char *name = text_at(image, names + GET(Shdr, at, sh_name));
        u64 end = GET(Shdr, at, sh_offset) + GET(Shdr, at, sh_size);
        if (!strcmp(name, ".altinstructions") && GET(Shdr, at, sh_size) >= WAITING_PLACE_BYTES)
            live.first_dead = GET(Shdr, at, sh_offset);
        if (!strcmp(name, ".eh_frame_hdr"))
            live.frame_table = GET(Shdr, at, sh_offset);
        if (GET(Shdr, at, sh_flags) & SHF_ALLOC && !strstr(name, ".altinstr"))
            live.count = index + 1, live.end = end > live.end ? end : live.end;
    }
    return live;
}

/* Only debuggers read the section headers. They are moved if in the way, or dropped if need be. */
static bool move_headers(struct image *image, struct live_sections live, u64 ours_at) {
    u64 headers = section(image, 0), header_bytes = GET(Ehdr, 0, e_shnum) * SIZE(Shdr);
    u64 names_section = section(image, GET(Ehdr, 0, e_shstrndx));
    u64 names = GET(Shdr, names_section, sh_offset), name_bytes = GET(Shdr, names_section, sh_size);
    u64 free_from = live.end, kept_bytes = live.count * SIZE(Shdr);
    if (free_from > ours_at || names_section < headers + kept_bytes ||
        names_section >= headers + header_bytes || names < free_from || names > headers ||
        name_bytes > headers - names || headers > image->size ||
        header_bytes > image->size - headers)
        return false;
    if (headers + header_bytes <= ours_at)
        return true;

    u64 new_headers = (free_from + name_bytes + 7) & ~7ull;
    if (new_headers > headers || new_headers + kept_bytes + SIZE(Shdr) > ours_at) {
        PUT(Ehdr, 0, e_shoff, 0);
        PUT(Ehdr, 0, e_shnum, 0);
        PUT(Ehdr, 0, e_shstrndx, SHN_UNDEF);
        return true;
    }
    PUT(Shdr, names_section, sh_offset, free_from);
    memmove(image->bytes + free_from, image->bytes + names, name_bytes);
    memmove(image->bytes + new_headers, image->bytes + headers, kept_bytes);
    memmove(image->bytes + new_headers + kept_bytes, image->bytes + names_section, SIZE(Shdr));
    PUT(Ehdr, 0, e_shnum, live.count + 1);
    PUT(Ehdr, 0, e_shstrndx, live.count);
    PUT(Ehdr, 0, e_shoff, new_headers);
    return true;
}

bool make_room(struct image *image, u32 stub_bytes) {
    struct live_sections live = find_live_sections(image);
    u32 ours_at = image->size - sizeof(struct hg_boot) - stub_bytes;
    if (live.first_dead && live.end < live.first_dead + WAITING_PLACE_BYTES)
        live.end = live.first_dead + WAITING_PLACE_BYTES;
    if (!move_headers(image, live, ours_at))
        return false;
    memset(image->bytes + ours_at, 0, image->size - ours_at);
    bool can_wait = live.first_dead && live.frame_table &&
                    add_waiting_place(image->bytes, image->size, live.frame_table, live.first_dead,
                                      image->compat);
    image->waiting_place = can_wait ? live.first_dead : 0;
    return true;
}
