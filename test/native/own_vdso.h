/* A copy of this process's vDSO, as the gate would read it. */
#pragma once

#include <elf.h>
#include <sanitizer/asan_interface.h>
#include <string.h>
#include <sys/auxv.h>

#include "../../native/gate/install/vdso_image.h"
#include "check.h"

#define STUB_BYTES 768

static inline u32 own_vdso_bytes(void) {
    FILE *maps = fopen("/proc/self/maps", "r");
    u64 start = 0, end = 0;
    while (start != getauxval(AT_SYSINFO_EHDR))
        CHECK(fscanf(maps, "%llx-%llx%*[^\n]", &start, &end) == 2);
    fclose(maps);
    return end - start;
}

/* Always in the same place, with the bytes past its size out of bounds. */
static inline struct image *copy_own_vdso(void) {
    static struct image image;
    image.size = image.size ?: own_vdso_bytes();
    image.compat = false;
    CHECK(image.size <= sizeof(image.bytes));
    memcpy(image.bytes, (const void *)getauxval(AT_SYSINFO_EHDR), image.size);
    ASAN_POISON_MEMORY_REGION(image.bytes + image.size, sizeof(image.bytes) - image.size);
    return &image;
}

static inline Elf64_Shdr *section_named(struct image *image, const char *name) {
    const Elf64_Ehdr *header = (void *)image->bytes;
    Elf64_Shdr *sections = (void *)(image->bytes + header->e_shoff);
    const char *names = (char *)image->bytes + sections[header->e_shstrndx].sh_offset;
    for (u32 index = 0; index < header->e_shnum; index++)
        if (!strcmp(names + sections[index].sh_name, name))
            return &sections[index];
    return NULL;
}
