/* The kinds of program that get flags. */
#include "scan_sample.h"

#define FLAGS(text) only_site(SCAN(text)).flags
#define CANCELLATION_POINT(test)                                                                   \
    test "; jnz 1f; mov %rdi,%r11; mov %rsi,%rax; mov %rdx,%rdi; mov %rcx,%rsi; mov %r8,%rdx;"     \
         "mov %r9,%r10; mov 8(%rsp),%r8; mov 16(%rsp),%r9; mov %r11,8(%rsp); syscall; ret; 1: ud2"
#define SET_THREAD_AREA "mov %rdi,%rsi; mov $0x1002,%edi; mov $158,%eax; syscall; ret;"

static void flags_an_unknown_call_before_a_return(void) {
    CHECK(FLAGS("mov %rdi,%rax; mov %rsi,%rdi; syscall; ret") == HG_SITE_RETURNS);
    CHECK(FLAGS("mov %rdi,%rax; mov %rsi,%rdi; syscall; ret $8") == 0);
    CHECK(FLAGS("mov $228,%eax; syscall; ret") == 0);
    CHECK(FLAGS("syscall; ret; .nops 5") == 0);
}

static void tells_musl_from_glibc(void) {
    CHECK(FLAGS(CANCELLATION_POINT("mov (%rdi),%eax; test %eax,%eax")) ==
          (HG_SITE_RETURNS | HG_SITE_RECHECKS));
    CHECK(FLAGS(CANCELLATION_POINT("testb $8,(%rdi)")) == HG_SITE_RETURNS);
    CHECK(FLAGS("mov %rdi,%rax; mov %rsi,%rdi; syscall;" SET_THREAD_AREA) == HG_SITE_RECHECKS);
    CHECK(FLAGS("mov $228,%eax; syscall;" SET_THREAD_AREA) == 0);
}

static void excuses_the_read_of_musls_stdio(void) {
    CHECK(is_empty(SCAN("test %rax,%rax; je 1f;" SET_THREAD_AREA "1: syscall; ret")));
    CHECK(is_missed(SCAN("test %rax,%rax; jne 1f;" SET_THREAD_AREA "1: syscall; ret")));
    CHECK(is_missed(SCAN("test %rax,%rax; je 1f; ret; 1: syscall; ret")));
}

static void excuses_a_call_that_only_follows_a_descriptor(void) {
    CHECK(only_site(SCAN("mov $3,%eax; syscall; ret")).number == 3);
    CHECK(is_empty(SCAN("mov $3,%eax; jz 1f; 1: syscall; ret")));
    CHECK(is_missed(SCAN("mov $47,%eax; jz 1f; 1: syscall; ret")));
    CHECK(is_empty(SCAN("mov $3,%eax; jz 1f; mov $19,%eax; 1: syscall; ret")));
    CHECK(is_missed(SCAN("mov $0,%eax; jz 1f; mov $19,%eax; 1: syscall; ret")));
}

static void flags_valgrinds_call_for_its_client(void) {
    struct sample *sample =
        make_sample(CODE("mov $14,%eax; syscall; mov $1,%edi; mov 88(%rax),%r9; pop %rax; syscall;"
                         "mov $14,%eax; syscall; mov $9,%eax; syscall; ret"));
    CHECK(scan_sample(sample)->plan.site_count == 2 && !scan_sample(sample)->sites[0].flags);
    sample->text.p_vaddr = 0x58000000;
    sample->function.st_value = sample->text.p_vaddr + CODE_AT;
    struct hg_site site = only_site(scan_sample(sample));
    CHECK(site.flags == HG_SITE_IN_PLACE && site.window_bytes == 5);
}

static const struct draft *scan_with_string(struct bytes code, const char *string) {
    struct sample *sample = make_sample(code);
    strcpy(sample->strings, string);
    return scan_sample(sample);
}

static void spares_a_file_that_checks_its_text(void) {
    struct bytes ours = CODE("mov $228,%eax; syscall; ret");
    CHECK(scan_with_string(ours, "BORINGSSL_bcm_text_hash")->plan.flags == HG_PLAN_SELF_CHECKING);
    CHECK(scan_with_string(ours, "FIPS integrity test failed")->plan.flags ==
          HG_PLAN_SELF_CHECKING);
    CHECK(SCAN("mov $228,%eax; syscall; ret; .asciz \"FIPS integrity test\"")->plan.flags ==
          HG_PLAN_SELF_CHECKING);
    CHECK(
        is_empty(scan_with_string(CODE("mov $39,%eax; syscall; ret"), "BORINGSSL_bcm_text_hash")));
}

static void drops_the_writes_of_glibcs_own_messages(void) {
    struct bytes unchecked = CODE("mov $20,%eax; syscall; ret");
    struct bytes checked = CODE("mov $20,%eax; syscall; cmp $-4096,%rax; ret");
    CHECK(is_empty(scan_with_string(unchecked, "GLIBC_PRIVATE")));
    CHECK(only_site(scan_with_string(checked, "GLIBC_PRIVATE")).number == 20);
    CHECK(only_site(scan_with_string(unchecked, "")).number == 20);
}

static void reads_i386(void) {
    struct bytes code =
        CODE(".code32; mov $403,%eax; call 1f; mov %ecx,%edx; mov %edi,%esi; push %ebx;"
             "int $0x80; syscall; call *%gs:0x10; ret; 1: mov (%esp),%ebx; ret");
    struct {
        Elf32_Ehdr header;
        Elf32_Phdr text;
        u8 code[64];
    } file = {
        .header = {.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS32, ELFDATA2LSB},
                   .e_type = ET_DYN,
                   .e_machine = EM_386,
                   .e_phoff = sizeof(Elf32_Ehdr),
                   .e_phentsize = sizeof(Elf32_Phdr),
                   .e_phnum = 1},
        .text = {.p_type = PT_LOAD,
                 .p_flags = PF_X,
                 .p_offset = sizeof(Elf32_Ehdr) + sizeof(Elf32_Phdr),
                 .p_filesz = code.size},
    };
    memcpy(file.code, code.data, code.size);
    const struct draft *draft = scan_bytes(&file, sizeof(file));
    CHECK(draft->plan.flags == HG_PLAN_COMPAT);
    CHECK(only_site(draft).number == 403 && only_site(draft).window_bytes == 5);
}

int main(void) {
    flags_an_unknown_call_before_a_return();
    tells_musl_from_glibc();
    excuses_the_read_of_musls_stdio();
    excuses_a_call_that_only_follows_a_descriptor();
    flags_valgrinds_call_for_its_client();
    spares_a_file_that_checks_its_text();
    drops_the_writes_of_glibcs_own_messages();
    reads_i386();
}
