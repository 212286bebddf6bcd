/* Fits the shim into a vDSO, reading its layout from the ELF with every access checked. */
#include <elf.h>
#include <pthread.h>
#include <sys/auxv.h>

#include "../arch/x86/code.h"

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
    (at) + (image->compat ? offsetof(Elf32_##type, field) : offsetof(Elf64_##type, field)),        \
        image->compat ? sizeof((Elf32_##type){0}.field) : sizeof((Elf64_##type){0}.field)
#define GET(type, at, field) get(image, PLACE(type, at, field))
#define PUT(type, at, field, value) put(image, PLACE(type, at, field), value)
#define SIZE(type) (image->compat ? sizeof(Elf32_##type) : sizeof(Elf64_##type))

static u64 section(const struct image *image, u64 index) {
    return GET(Ehdr, 0, e_shoff) + index * SIZE(Shdr);
}

static const char *text_at(const struct image *image, u64 table_index, u64 offset) {
    u64 at = GET(Shdr, section(image, table_index), sh_offset) + offset;
    bool ends = at < image->size && memchr(image->bytes + at, 0, image->size - at);
    return ends ? (const char *)image->bytes + at : "";
}

static int entry_named(const struct image *image, const char *name) {
    if (!strncmp(name, "__vdso_", strlen("__vdso_")))
        name += strlen("__vdso_");
    if (!strcmp(name, "clock_gettime"))
        return image->compat ? CLOCK_GETTIME32_ENTRY : CLOCK_GETTIME_ENTRY;
    if (!strcmp(name, "clock_gettime64"))
        return CLOCK_GETTIME_ENTRY;
    if (!strcmp(name, "gettimeofday"))
        return GETTIMEOFDAY_ENTRY;
    return strcmp(name, "time") ? -1 : TIME_ENTRY;
}

static void find_symbols(struct image *image) {
    image->symbol_count = 0;
    for (u64 index = 0; index < GET(Ehdr, 0, e_shnum); index++) {
        u64 table = section(image, index), first = GET(Shdr, table, sh_offset);
        if (GET(Shdr, table, sh_type) != SHT_DYNSYM)
            continue;
        u64 end = first + GET(Shdr, table, sh_size);
        for (u64 at = first; at < end && at < image->size; at += SIZE(Sym)) {
            const char *name = text_at(image, GET(Shdr, table, sh_link), GET(Sym, at, st_name));
            int entry = entry_named(image, name);
            if (entry >= 0 && image->symbol_count < HG_COUNT(image->symbols))
                image->symbols[image->symbol_count++] = (struct symbol){at, entry};
        }
        return;
    }
}

struct live_sections {
    u64 count, end;
};

/* The kernel applied its alternative instructions at boot; their tables are dead weight. */
static struct live_sections find_live_sections(const struct image *image) {
    struct live_sections live = {1, SIZE(Ehdr)};
    for (u64 index = 0; index < GET(Ehdr, 0, e_shnum); index++) {
        u64 at = section(image, index);
        const char *name = text_at(image, GET(Ehdr, 0, e_shstrndx), GET(Shdr, at, sh_name));
        u64 end = GET(Shdr, at, sh_offset) + GET(Shdr, at, sh_size);
        if (GET(Shdr, at, sh_flags) & SHF_ALLOC && !strstr(name, ".altinstr"))
            live = (struct live_sections){index + 1, end > live.end ? end : live.end};
    }
    return live;
}

/* Only debuggers read the section headers. They are moved if in the way, or dropped if need be. */
static bool make_room(struct image *image) {
    u64 headers = section(image, 0), header_bytes = GET(Ehdr, 0, e_shnum) * SIZE(Shdr);
    u64 names_section = section(image, GET(Ehdr, 0, e_shstrndx));
    u64 names = GET(Shdr, names_section, sh_offset), name_bytes = GET(Shdr, names_section, sh_size);
    struct live_sections live = find_live_sections(image);
    u64 free_from = live.end, kept_bytes = live.count * SIZE(Shdr);
    if (free_from > image->shim_at || names_section < headers + kept_bytes ||
        names_section >= headers + header_bytes || names < free_from || names > headers ||
        name_bytes > headers - names || headers > image->size ||
        header_bytes > image->size - headers)
        return false;
    image->changed_at = image->shim_at;
    image->moved_headers = headers + header_bytes > image->shim_at;
    if (!image->moved_headers)
        return true;

    u64 new_headers = (free_from + name_bytes + 7) & ~7ull;
    if (new_headers > headers || new_headers + kept_bytes + SIZE(Shdr) > image->shim_at) {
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
    image->changed_at = free_from;
    return true;
}

static bool add_shim(struct image *image, bool needs_redirects) {
    const struct blob *blob = shim_blob(image->compat);
    struct hg_shim_state *state = state_in(image);
    u64 entries[HG_MAX_ENTRIES] = {0};
    if (memcmp(image->bytes, ELFMAG, SELFMAG))
        return false;
    find_symbols(image);
    for (u32 index = 0; index < image->symbol_count; index++)
        entries[image->symbols[index].entry] = GET(Sym, image->symbols[index].at, st_value);
    image->shim_at = image->size - sizeof(*state) - blob->bytes;
    if (!make_room(image))
        return false;

    memcpy(image->bytes + image->shim_at, blob, blob->bytes);
    *state =
        (struct hg_shim_state){.thunks = image->shim_at + blob->thunks, .magic = HG_SHIM_MAGIC};
    for (u32 entry = 0; entry < HG_MAX_ENTRIES && blob->routines[entry]; entry++) {
        if (!entries[entry] || entries[entry] >= image->changed_at)
            return false;
        if (!write_thunk(image, entry, entries[entry], image->shim_at + blob->routines[entry]) &&
            needs_redirects)
            return false;
    }
    return true;
}

static void divert_to_shim(struct image *image) {
    const struct hg_shim_state *state = state_in(image);
    for (u32 index = 0; index < image->symbol_count; index++) {
        const struct symbol *symbol = &image->symbols[index];
        u32 routine = image->shim_at + shim_blob(image->compat)->routines[symbol->entry];
        PUT(Sym, symbol->at, st_value, routine);
        PUT(Sym, symbol->at, st_size, 0);
    }
    for (u32 entry = 0; entry < HG_MAX_ENTRIES; entry++)
        if (state->redirects[entry].entry)
            write_redirect(image->bytes + state->redirects[entry].entry, state, entry, JUMPING);
}

static enum hg_fault describe(const struct hg_process *process, struct image *image) {
    image->address = process->vdso;
    image->size = process->vdso_bytes;
    image->compat = process->flags & HG_COMPAT;
    if (!image->address)
        return HG_NO_VDSO;
    return image->size < HG_PAGE_BYTES || image->size > MAX_VDSO_BYTES ? HG_UNKNOWN_VDSO
                                                                       : HG_NO_FAULT;
}

enum hg_fault image_for_running_program(const struct target *target, struct image *image) {
    enum hg_fault fault = describe(&target->process, image);
    if (!fault &&
        !(peek(target, image->address, image->bytes, image->size) && add_shim(image, true)))
        return HG_UNKNOWN_VDSO;
    return fault;
}

static bool add_shim_and_divert(struct image *image) {
    if (!add_shim(image, false))
        return false;
    divert_to_shim(image);
    return true;
}

/* Every new 64-bit program has the same vDSO as the gate, so that image is built only once. */
static struct image native;
static enum { UNTRIED, BUILT, IMPOSSIBLE } _Atomic native_state;
static pthread_mutex_t native_mutex = PTHREAD_MUTEX_INITIALIZER;

static bool copy_native_image(struct image *image) {
    if (native_state == UNTRIED) {
        pthread_mutex_lock(&native_mutex);
        if (native_state == UNTRIED) {
            native.size = image->size;
            memcpy(native.bytes, (const void *)getauxval(AT_SYSINFO_EHDR), native.size);
            native_state = add_shim_and_divert(&native) ? BUILT : IMPOSSIBLE;
        }
        pthread_mutex_unlock(&native_mutex);
    }
    memcpy(image->bytes, native.bytes, image->size);
    return native_state == BUILT && native.size == image->size;
}

enum hg_fault image_for_new_program(const struct target *target, struct image *image) {
    enum hg_fault fault = describe(&target->process, image);
    if (fault)
        return fault;
    bool built =
        !image->compat && getauxval(AT_SYSINFO_EHDR)
            ? copy_native_image(image)
            : peek(target, image->address, image->bytes, image->size) && add_shim_and_divert(image);
    return built ? HG_NO_FAULT : HG_UNKNOWN_VDSO;
}
