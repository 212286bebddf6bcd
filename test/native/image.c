/* Making room in a real vDSO. */
#include <dlfcn.h>

#include "../../native/arch/x86/gate/unwinding.h"
#include "own_vdso.h"

static u64 offset_by_loader(const char *name) {
    void *routine = dlsym(dlopen("linux-vdso.so.1", RTLD_LAZY | RTLD_NOLOAD), name);
    return (u64)routine - getauxval(AT_SYSINFO_EHDR);
}

static void finds_the_routines_that_the_loader_does(void) {
    struct image *image = copy_own_vdso();
    CHECK(find_routines(image));
    CHECK(image->routines[HG_CLOCK_GETTIME] == offset_by_loader("__vdso_clock_gettime"));
    CHECK(image->routines[HG_GETTIMEOFDAY] == offset_by_loader("__vdso_gettimeofday"));
    CHECK(image->routines[HG_TIME] == offset_by_loader("__vdso_time"));
    image->bytes[0]++;
    CHECK(!find_routines(image));
}

static void points_both_names_of_each_routine(void) {
    const u64 routines[HG_ENTRIES] = {1ull << 40, -4096ull, 12345};
    struct image *image = copy_own_vdso();
    CHECK(find_routines(image) && image->symbol_count == 2 * HG_READS);
    point_symbols(image, routines);
    CHECK(find_routines(image) && !memcmp(image->routines, routines, sizeof(routines)));
}

static void keeps_the_code_and_clears_the_end(u32 stub_bytes) {
    struct image *image = copy_own_vdso();
    Elf64_Shdr text = *section_named(image, ".text");
    const u8 *original = (const u8 *)getauxval(AT_SYSINFO_EHDR);
    u32 ours_at = image->size - sizeof(struct hg_boot) - stub_bytes;
    if (!make_room(image, stub_bytes)) {
        CHECK(stub_bytes > STUB_BYTES && !memcmp(image->bytes, original, image->size));
        return;
    }
    CHECK(!memcmp(image->bytes + text.sh_offset, original + text.sh_offset, text.sh_size));
    for (u32 at = ours_at; at < image->size; at++)
        CHECK(!image->bytes[at]);
    CHECK(image->waiting_place >= text.sh_offset + text.sh_size);
    CHECK(image->waiting_place + WAITING_PLACE_BYTES <= ours_at);
    if (((Elf64_Ehdr *)image->bytes)->e_shnum)
        CHECK(!memcmp(section_named(image, ".text"), &text, sizeof(text)) && find_routines(image));
}

int main(void) {
    finds_the_routines_that_the_loader_does();
    points_both_names_of_each_routine();
    /* By turns the section headers stay, move and go, and then there is no room. */
    for (u32 bytes = 0; bytes < own_vdso_bytes() - sizeof(struct hg_boot); bytes += 8)
        keeps_the_code_and_clears_the_end(bytes);
}
