/* Function bounds, from each table that gives them. */
#include "scan_sample.h"

/* Nothing but a table shows this to be code. Its function is the 8 bytes after the zeros. */
#define FUNCTION ".fill 64,1,0; 1: mov %rcx,%rdx; mov %edi,%esi; syscall; ret; 2: .fill 64,1,0;"
#define FUNCTION_BYTES 136

#define EH_FRAME(letters, data)                                                                    \
    ".byte 1, 0x1b, 0xff, 0xff; .long 3f-.;"                                                       \
    "3: .long 4f-.-4, 0; .byte 1; .asciz \"" letters "\"; .byte 1, 0x78, 16, " data ";"            \
    "4: .long 5f-.-4, .-3b, 1b-., 2b-1b; 5: .long 0"

static struct sample *make_stripped(struct bytes code) {
    struct sample *sample = make_sample(code);
    sample->symbol_section.sh_size = 0;
    return sample;
}

static const struct draft *scan_with_unwind_table(struct bytes code) {
    struct sample *sample = make_stripped(code);
    sample->dynamic.p_type = PT_GNU_EH_FRAME;
    sample->dynamic.p_vaddr = SAMPLE_ADDRESS + CODE_AT + FUNCTION_BYTES;
    return scan_sample(sample);
}

static void finds_nothing_without_a_table(void) {
    CHECK(is_empty(scan_sample(make_stripped(CODE(FUNCTION)))));
}

static void reads_unwind_tables(void) {
    CHECK(
        only_site(scan_with_unwind_table(CODE(FUNCTION EH_FRAME("zR", "1, 0x1b")))).window_bytes ==
        5);
    CHECK(is_empty(scan_with_unwind_table(CODE(FUNCTION EH_FRAME("zRS", "1, 0x1b")))));
}

static void distrusts_a_function_with_landing_pads(void) {
    CHECK(is_missed(scan_with_unwind_table(
        CODE(FUNCTION EH_FRAME("zPLR", "7, 0x9b, 0, 0, 0, 0, 0x1b, 0x1b")))));
}

static const struct draft *scan_with_go_table(const void *table, u64 size) {
    struct sample *sample = make_stripped(CODE(FUNCTION ".fill 128,1,0"));
    memcpy(sample->code + FUNCTION_BYTES, table, size);
    memcpy(sample->strings + sizeof(Elf64_Nhdr), "Go", sizeof("Go"));
    sample->dynamic.p_type = PT_NOTE;
    sample->dynamic.p_offset = offsetof(struct sample, strings);
    return scan_sample(sample);
}

static void reads_go_tables(void) {
    u64 sizes = 0x0801ull << 48, start = SAMPLE_ADDRESS + CODE_AT + 64;
    u64 go_1_16[] = {sizes | 0xfffffffa, 1, [7] = 8 * sizeof(u64), start, 0, start + 8, 0};
    CHECK(only_site(scan_with_go_table(go_1_16, sizeof(go_1_16))).window_bytes == 5);
    u64 later[] = {sizes | 0xfffffff0, 1, 0, start, [8] = 9 * sizeof(u64), 0, 8};
    CHECK(only_site(scan_with_go_table(later, sizeof(later))).window_bytes == 5);
    later[0] = sizes | 0xfffffff1;
    CHECK(only_site(scan_with_go_table(later, sizeof(later))).window_bytes == 5);
    later[3] = 0; /* As before relocation. */
    CHECK(is_empty(scan_with_go_table(later, sizeof(later))));
}

int main(void) {
    finds_nothing_without_a_table();
    reads_unwind_tables();
    distrusts_a_function_with_landing_pads();
    reads_go_tables();
}
