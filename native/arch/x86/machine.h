/* The ELF files that this processor runs. */
#pragma once

#include <elf.h>

#include "../../types.h"

static inline bool is_our_machine(u8 elf_class, u16 elf_machine) {
    return (elf_class == ELFCLASS64 && elf_machine == EM_X86_64) ||
           (elf_class == ELFCLASS32 && elf_machine == EM_386);
}
