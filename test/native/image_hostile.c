/* A process can write anything to its vDSO before the gate reads it. */
#include "../../native/arch/x86/gate/unwinding.h"
#include "own_vdso.h"
#include "random.h"

struct part {
    u64 at, bytes;
};

static struct part part_named(struct image *image, const char *name) {
    const Elf64_Shdr *section = section_named(image, name);
    return (struct part){section->sh_offset, section->sh_size};
}

/* Small numbers and offsets within the image get past more checks than wild ones. */
static void spoil(struct image *image, struct part part) {
    u32 bytes = 1 << random_in(0, 3);
    u64 at = (part.at + random_in(0, part.bytes - bytes)) / bytes * bytes;
    const u64 values[] = {hostile_word(), random_in(-64, 64), random_in(0, image->size),
                          image->size + random_in(-64, 8)};
    memcpy(image->bytes + at, &values[random_in(0, HG_COUNT(values) - 1)], bytes);
}

static bool prepare(struct image *image) {
    bool has_routines = find_routines(image);
    CHECK(image->symbol_count <= HG_COUNT(image->symbols));
    if (!has_routines || !make_room(image, STUB_BYTES))
        return false;
    CHECK(image->waiting_place <= image->size - WAITING_PLACE_BYTES);
    point_symbols(image, (u64[HG_ENTRIES]){-1, -1, -1, -1, -1});
    return true;
}

int main(void) {
    struct image *image = copy_own_vdso();
    const Elf64_Ehdr *header = (void *)image->bytes;
    const struct part parts[] = {{0, sizeof(*header)},
                                 {header->e_shoff, header->e_shnum * sizeof(Elf64_Shdr)},
                                 part_named(image, ".dynsym"),
                                 part_named(image, ".shstrtab"),
                                 part_named(image, ".eh_frame_hdr"),
                                 part_named(image, ".eh_frame")};
    u32 prepared = 0, refused = 0;
    REPEAT(20000) {
        image = copy_own_vdso();
        image->compat = !random_in(0, 15);
        for (u32 count = random_in(1, 12); count; count--)
            spoil(image, parts[random_in(0, HG_COUNT(parts) - 1)]);
        ++*(prepare(image) ? &prepared : &refused);
    }
    CHECK(prepared > 1000 && refused > 1000);
}
