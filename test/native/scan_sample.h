/* Small ELF files made around a few lines of assembly. */
#pragma once

#include <elf.h>

#include "scan_invariants.h"

#define SAMPLE_ADDRESS 0x400000

/* The bytes of some assembly. Separate its instructions with `;`, and use labels from 1 to 9. */
#define CODE(text) NUMBERED_CODE(text, __COUNTER__)
#define NUMBERED_CODE(text, number) NAMED_CODE(text, number)
#define NAMED_CODE(text, number)                                                                   \
    ({                                                                                             \
        extern const u8 start_##number[], end_##number[];                                          \
        __asm__(".pushsection .rodata; .ifndef start_" #number "; start_" #number ": " text        \
                "; end_" #number ": .code64; .endif; .popsection");                                \
        (struct bytes){start_##number, end_##number - start_##number};                             \
    })

struct sample {
    Elf64_Ehdr header;
    Elf64_Phdr text, dynamic;
    Elf64_Shdr no_section, text_section, symbol_section;
    Elf64_Dyn dynamic_entry;
    Elf64_Sym function, symbol;
    char strings[64];
    u8 code[1 << 14];
};

#define CODE_AT offsetof(struct sample, code)

/* A static program that is one function. A test may change it before it scans it. */
static inline struct sample *make_sample(struct bytes code) {
    static struct sample sample;
    u64 address = SAMPLE_ADDRESS + CODE_AT;
    sample = (struct sample){
        .header = {.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB},
                   .e_type = ET_EXEC,
                   .e_machine = EM_X86_64,
                   .e_phoff = offsetof(struct sample, text),
                   .e_phentsize = sizeof(Elf64_Phdr),
                   .e_phnum = 2,
                   .e_shoff = offsetof(struct sample, no_section),
                   .e_shnum = 3},
        .text = {.p_type = PT_LOAD,
                 .p_flags = PF_R | PF_X,
                 .p_vaddr = SAMPLE_ADDRESS,
                 .p_filesz = CODE_AT + code.size},
        .dynamic = {.p_type = PT_DYNAMIC,
                    .p_offset = offsetof(struct sample, dynamic_entry),
                    .p_filesz = sizeof(Elf64_Dyn)},
        .text_section = {.sh_type = SHT_PROGBITS,
                         .sh_flags = SHF_EXECINSTR,
                         .sh_addr = address,
                         .sh_offset = CODE_AT,
                         .sh_size = code.size},
        .symbol_section = {.sh_type = SHT_SYMTAB,
                           .sh_offset = offsetof(struct sample, function),
                           .sh_size = 2 * sizeof(Elf64_Sym)},
        .function = {.st_info = STT_FUNC, .st_shndx = 1, .st_value = address, .st_size = code.size},
    };
    CHECK(code.size <= sizeof(sample.code));
    memcpy(sample.code, code.data, code.size);
    return &sample;
}

static inline void add_symbol(struct sample *sample, u8 type, u32 at, u32 size) {
    sample->symbol = (Elf64_Sym){
        .st_info = type, .st_shndx = 1, .st_value = SAMPLE_ADDRESS + CODE_AT + at, .st_size = size};
}

/* Scans a copy of the exact size, so that ASan sees a read past its end. */
static inline const struct draft *scan_bytes(const void *data, u64 size) {
    static struct draft draft;
    u8 *copy = memcpy(malloc(size), data, size);
    make_plan((struct bytes){copy, size}, false, &draft);
    check_invariants((struct bytes){copy, size}, &draft);
    free(copy);
    return &draft;
}

static inline const struct draft *scan_sample(const struct sample *sample) {
    return scan_bytes(sample, CODE_AT + sample->text_section.sh_size);
}

#define SCAN(text) scan_sample(make_sample(CODE(text)))

static inline bool is_empty(const struct draft *draft) {
    return !draft->plan.site_count && !draft->plan.flags;
}

static inline bool is_missed(const struct draft *draft) {
    return !draft->plan.site_count && draft->plan.flags == HG_PLAN_INCOMPLETE;
}

/* The one site of a complete plan. Otherwise, one that fails whatever a test asks of it. */
static inline struct hg_site only_site(const struct draft *draft) {
    if (draft->plan.site_count == 1 && !(draft->plan.flags & HG_PLAN_INCOMPLETE))
        return draft->sites[0];
    return (struct hg_site){.number = HG_CALL_NUMBERS, .flags = 0xff, .window_bytes = 0xff};
}
