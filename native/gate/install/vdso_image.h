/* Makes room in a copy of a vDSO, reading its layout from the ELF with every access checked. */
#pragma once

#include "../../abi/boot.h"
#include "../../abi/runtime.h"
#include "../../arch/x86/sizes.h"

#define MAX_VDSO_BYTES (4 * HG_PAGE_BYTES)

struct symbol {
    u32 at;
    u32 entry; /* hg_read or hg_entry */
};

struct image {
    u32 size;
    bool compat;
    u32 waiting_place;
    u64 routines[HG_ENTRIES]; /* From its start; beyond its end once they lead to a runtime. */
    u32 symbol_count;
    struct symbol symbols[2 * HG_ENTRIES];
    u8 bytes[MAX_VDSO_BYTES] __attribute__((aligned(16)));
};

static inline struct hg_boot *boot_in(struct image *image) {
    return (void *)(image->bytes + image->size - sizeof(struct hg_boot));
}

/* False when a routine is missing. */
bool find_routines(struct image *image);

/* Clears the last bytes for the stub and its struct hg_boot, and adds the waiting place. */
bool make_room(struct image *image, u32 stub_bytes);

/* Each is from the image's start, and may lie outside it. */
void point_symbols(struct image *image, const u64 *routines);
