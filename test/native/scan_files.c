/* Files that are foreign, cut short or corrupt. */
#include "scan_sample.h"

static struct sample *make_good(void) {
    return make_sample(
        CODE("mov $228,%eax; syscall; 1: xor %eax,%eax; syscall; jz 1b; ret; .nops 5"));
}

/* Scans a good file with one field changed. */
#define WITH(field, value)                                                                         \
    ({                                                                                             \
        struct sample *sample = make_good();                                                       \
        sample->field = (value);                                                                   \
        scan_sample(sample);                                                                       \
    })

static void passes_over_what_cannot_run_here(void) {
    CHECK(is_empty(scan_bytes("#!/bin/sh\n\x0f\x05", 12)));
    CHECK(is_empty(WITH(header.e_machine, EM_AARCH64)));
    CHECK(is_empty(WITH(header.e_ident[EI_CLASS], ELFCLASS32)));
    CHECK(is_empty(WITH(header.e_type, ET_CORE)));
    CHECK(is_empty(WITH(text.p_flags, PF_R)));
}

static void reports_bad_program_headers(void) {
    CHECK(is_missed(WITH(header.e_phoff, ~0ull)));
    CHECK(is_missed(WITH(header.e_phnum, 0xfff0)));
    CHECK(is_missed(WITH(header.e_phentsize, 1)));
    CHECK(is_missed(WITH(text.p_offset, ~0ull)));
    CHECK(is_missed(WITH(text.p_filesz, ~0ull)));
}

static void survives_bad_sections_and_symbols(void) {
    CHECK(!WITH(header.e_shoff, ~0ull)->plan.flags);
    CHECK(WITH(symbol_section.sh_size, ~0ull)->plan.site_count == 2);
    CHECK(WITH(function.st_size, ~0ull)->plan.site_count == 2);
}

static void reports_a_file_cut_anywhere(void) {
    struct sample *sample = make_good();
    for (u64 size = 1; size < sample->text.p_filesz; size++)
        CHECK((size < SELFMAG ? is_empty : is_missed)(scan_bytes(sample, size)));
}

static void keeps_its_promises_with_any_bit_changed(void) {
    struct sample *sample = make_good();
    u64 size = sample->text.p_filesz;
    for (u64 bit = 0; bit < size * 8; bit++) {
        ((u8 *)sample)[bit / 8] ^= 1 << bit % 8;
        CHECK(scan_bytes(sample, size)->plan.site_count <= 2);
        ((u8 *)sample)[bit / 8] ^= 1 << bit % 8;
    }
}

int main(void) {
    passes_over_what_cannot_run_here();
    reports_bad_program_headers();
    survives_bad_sections_and_symbols();
    reports_a_file_cut_anywhere();
    keeps_its_promises_with_any_bit_changed();
}
