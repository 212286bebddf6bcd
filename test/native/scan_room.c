/* Where the jump goes: a window, or padding. */
#include "scan_sample.h"

#define WINDOW(text) only_site(SCAN(text)).window_bytes
#define PADDING_AT(text) only_site(SCAN(text)).padding_at
#define READ "xor %eax,%eax; syscall;"

static void takes_the_shortest_window(void) {
    struct hg_site site = only_site(SCAN("mov $1,%edi; mov $228,%eax; syscall; ret"));
    CHECK(site.offset == CODE_AT + 10 && site.window_bytes == 5 && site.number == 228);
    CHECK(WINDOW("mov %rcx,%rdx; mov %rsi,%rdi; " READ "ret") == 5);
}

static void prefers_a_long_first_instruction(void) {
    CHECK(WINDOW("mov $228,%eax; mov %rcx,%rdx; mov %rsi,%rdi; syscall; ret") == 11);
    CHECK(WINDOW("mov $228,%eax; .rept 6; mov %rcx,%rdx; .endr; syscall; ret") == 6);
}

static void moves_only_what_works_anywhere(void) {
    CHECK(is_missed(SCAN("lea 1f(%eip),%rsi; " READ "1: ret")));
    CHECK(is_missed(SCAN("call 1f; " READ "1: ret")));
    CHECK(is_missed(SCAN("mov $1,%edi; jz 1f; " READ "1: ret")));
    CHECK(is_missed(SCAN("endbr64; " READ "ret")));
    CHECK(is_missed(SCAN("mov $39,%eax; syscall; " READ "ret")));
}

static void notes_the_distance_in_a_first_instruction(void) {
    struct hg_site site = only_site(SCAN("lea 1f(%rip),%rsi; " READ "1: ret"));
    CHECK(site.window_bytes == 9 && site.relative_at == 3);
    site = only_site(SCAN("movl $7,1f(%rip); " READ "1: ret"));
    CHECK(site.window_bytes == 12 && site.relative_at == 2);
    site = only_site(SCAN("lea 1f(%rip),%rdi; lea 1f(%rip),%rsi; " READ "1: ret"));
    CHECK(site.window_bytes == 9 && site.relative_at == 3);
    site = only_site(SCAN("lea 1f(%rip),%rsi; mov $228,%eax; syscall; 1: ret"));
    CHECK(site.window_bytes == 5 && !site.relative_at);
}

static void lets_a_branch_land_on_the_first_byte_only(void) {
    CHECK(WINDOW("1: mov $228,%eax; syscall; jz 1b; ret") == 5);
    CHECK(is_missed(SCAN("mov $1,%edi; 1: " READ "jz 1b; ret")));
    CHECK(is_missed(SCAN("mov $228,%eax; 1: syscall; jz 1b; ret")));
}

static void sees_branches_from_other_functions(void) {
    struct sample *cold =
        make_sample(CODE("mov $1,%edi; 1: " READ "ret; .fill 4000,1,0xc3; jmp 1b"));
    cold->function.st_size = 10;
    CHECK(is_missed(scan_sample(cold)));
    struct sample *near = make_sample(CODE("mov $1,%edi; 1: " READ "ret; jmp 1b"));
    near->function.st_size = 10;
    CHECK(is_missed(scan_sample(near)));
}

static void keeps_symbols_out_of_a_window(void) {
    struct sample *sample = make_sample(CODE("mov $1,%edi; " READ "ret"));
    CHECK(only_site(scan_sample(sample)).window_bytes == 7);
    add_symbol(sample, STT_NOTYPE, 5, 0);
    CHECK(is_missed(scan_sample(sample)));
}

#define SWITCH(label)                                                                              \
    "lea 3f(%rip),%rdx; movslq (%rdx,%rdi,4),%rax; add %rdx,%rax; jmp *%rax;"                      \
    "1: mov %rcx,%rdx; 2: " READ "ret; 3: .long 1b-3b, " label "-3b"

static void follows_jump_tables(void) {
    CHECK(WINDOW(SWITCH("1b")) == 5);
    CHECK(is_missed(SCAN(SWITCH("2b"))));
}

static void distrusts_a_jump_that_it_cannot_follow(void) {
    CHECK(is_missed(SCAN("mov %rcx,%rdx; " READ "jmp *%rbx")));
    CHECK(WINDOW("mov $228,%eax; syscall; jmp *%rbx") == 5);
}

static void falls_back_on_padding(void) {
    CHECK(PADDING_AT(READ "ret; .nops 5") == 1);
    CHECK(PADDING_AT("jmp 1f; .fill 5,1,0xcc; 1: " READ "ret") == -9);
    CHECK(PADDING_AT(READ ".fill 126,1,0x50; ret; .nops 5") == 127);
    CHECK(is_missed(SCAN(READ ".fill 127,1,0x50; ret; .nops 5")));
    CHECK(is_missed(SCAN(READ "ret; .nops 4")));
}

static void leaves_filler_that_runs(void) {
    CHECK(is_missed(SCAN(READ ".nops 8; ret")));
    CHECK(is_missed(SCAN(READ "jz 1f; ret; 1: .nops 8; ret")));
}

static void uses_padding_once(void) {
    const struct draft *draft = SCAN(READ READ "ret; .nops 9");
    CHECK(draft->plan.site_count == 1 && draft->missed_count == 1);
    draft = SCAN(READ READ "ret; .nops 10");
    CHECK(draft->plan.site_count == 2 && !draft->plan.flags);
}

static void takes_no_window_from_text_that_is_relocated(void) {
    struct sample *sample = make_sample(CODE("mov $228,%eax; syscall; ret; .nops 5"));
    sample->dynamic_entry.d_tag = DT_TEXTREL;
    CHECK(only_site(scan_sample(sample)).padding_at == 1);
}

static void reports_more_sites_than_a_plan_holds(void) {
    const struct draft *draft = SCAN(".rept 1025; mov $228,%eax; syscall; .endr; ret");
    CHECK(draft->plan.site_count == HG_MAX_SITES && draft->plan.flags == HG_PLAN_INCOMPLETE);
}

int main(void) {
    takes_the_shortest_window();
    prefers_a_long_first_instruction();
    moves_only_what_works_anywhere();
    notes_the_distance_in_a_first_instruction();
    lets_a_branch_land_on_the_first_byte_only();
    sees_branches_from_other_functions();
    keeps_symbols_out_of_a_window();
    follows_jump_tables();
    distrusts_a_jump_that_it_cannot_follow();
    falls_back_on_padding();
    leaves_filler_that_runs();
    uses_padding_once();
    takes_no_window_from_text_that_is_relocated();
    reports_more_sites_than_a_plan_holds();
}
