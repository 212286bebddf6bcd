/* Bytes that look like a call and are none. */
#include "scan_sample.h"

#define ORDINARY(count) ".rept " #count "; push %rbx; .endr;"
/* Decoding that starts out of step with this stays so. */
#define AMBIGUOUS ".rept 40; mov %rdi,%rsi; .endr;"
#define CALL "mov $228,%eax; syscall;"
#define ZEROS ".fill 64,1,0;"

static const struct draft *scan_stripped(struct bytes code) {
    struct sample *sample = make_sample(code);
    sample->header.e_shnum = 0;
    return scan_sample(sample);
}

static void ignores_the_inside_of_an_instruction(void) {
    CHECK(is_empty(SCAN("mov $0x050f,%eax; ret; .nops 8")));
    CHECK(is_empty(SCAN("movabs $0xc3050f000000e4b8,%rax; ret; .nops 8")));
    CHECK(is_empty(
        scan_stripped(CODE(AMBIGUOUS "movabs $0xc3050f000000e4b8,%rax;" ORDINARY(40) "ret"))));
}

static void ignores_a_table_within_a_function(void) {
    CHECK(is_empty(SCAN("ret; .byte 0x0f, 0x05, 0xc3; .nops 8")));
    CHECK(is_empty(SCAN("ret;" ZEROS CALL "ret;" ZEROS)));
}

static void believes_a_symbol_that_says_data(void) {
    struct sample *sample = make_sample(CODE(CALL "ret"));
    add_symbol(sample, STT_OBJECT, 0, sample->function.st_size);
    CHECK(is_empty(scan_sample(sample)));
}

static void keeps_to_executable_sections(void) {
    struct sample *sample = make_sample(CODE("ret;" ORDINARY(40) CALL "ret"));
    CHECK(only_site(scan_sample(sample)).number == 228);
    sample->text_section.sh_size = 1;
    CHECK(is_empty(scan_bytes(sample, sample->text.p_filesz)));
}

static void wants_evidence_where_there_are_no_tables(void) {
    CHECK(only_site(scan_stripped(CODE(ZEROS ORDINARY(40) CALL "ret"))).number == 228);
    CHECK(is_empty(scan_stripped(CODE(ZEROS CALL "ret;" ZEROS))));
    CHECK(is_empty(scan_stripped(CODE(ZEROS ORDINARY(40) CALL ZEROS))));
    CHECK(is_empty(scan_stripped(CODE(ZEROS ORDINARY(80) "syscall; ret"))));
}

static void takes_a_jump_for_a_tail_call_where_there_are_no_tables(void) {
    struct bytes code =
        CODE(ZEROS ORDINARY(40) "xor %r8d,%r8d; jmp 1f; 1: mov $243,%eax; syscall; ret");
    CHECK(only_site(scan_stripped(code)).number == 243);
}

static void finds_nothing_in_noise(void) {
    static u8 noise[sizeof(((struct sample *)0)->code)];
    unsigned seed = 1;
    for (u32 round = 0; round < 100; round++) {
        for (u32 at = 0; at < sizeof(noise); at++)
            noise[at] = rand_r(&seed) >> 8;
        for (u32 at = 0; at < sizeof(noise); at += 128)
            memcpy(noise + at, "\x0f\x05", HG_CALL_INSTRUCTION_BYTES);
        CHECK(is_empty(scan_stripped((struct bytes){noise, sizeof(noise)})));
    }
}

int main(void) {
    ignores_the_inside_of_an_instruction();
    ignores_a_table_within_a_function();
    believes_a_symbol_that_says_data();
    keeps_to_executable_sections();
    wants_evidence_where_there_are_no_tables();
    takes_a_jump_for_a_tail_call_where_there_are_no_tables();
    finds_nothing_in_noise();
}
