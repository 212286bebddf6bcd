/* Which calls are kept, by their number and their arguments. */
#include "scan_sample.h"

/* The padding gives room to every call. */
#define PADDED(text) SCAN(text "; ret; .nops 10")
#define NUMBER(text) only_site(PADDED(text)).number
#define DROPS(text) is_empty(PADDED(text))

static void keeps_ours_and_the_unknown(void) {
    CHECK(NUMBER("mov $228,%eax; syscall") == 228);
    CHECK(NUMBER("mov %rdi,%rax; syscall") == HG_NONE);
    CHECK(DROPS("mov $39,%eax; syscall"));
    CHECK(DROPS("mov $0x10000+228,%eax; syscall"));
}

static void follows_copies_round_a_loop(void) {
    CHECK(NUMBER("mov $228,%r9d; 1: mov %r9d,%eax; syscall; jz 1b") == 228);
    CHECK(NUMBER("mov $39,%r9d; 1: mov %r9d,%eax; syscall; inc %r9d; jz 1b") == HG_NONE);
}

static void follows_a_write_to_the_low_byte(void) {
    CHECK(DROPS("xor %eax,%eax; mov $56,%al; syscall"));
    CHECK(NUMBER("mov $256,%eax; mov $27,%al; syscall") == 283);
    CHECK(NUMBER("mov $56,%al; syscall") == HG_NONE);
}

static void forgets_what_may_have_changed(void) {
    CHECK(NUMBER("mov $39,%eax; cmovz %edi,%eax; syscall") == HG_NONE);
    CHECK(NUMBER("mov $39,%eax; mov %dl,%ah; syscall") == HG_NONE);
    CHECK(NUMBER("mov $39,%eax; cpuid; syscall") == HG_NONE);
    CHECK(NUMBER("mov $39,%eax; syscall; syscall") == HG_NONE);
    CHECK(NUMBER("mov $39,%edx; call *%rsi; mov %edx,%eax; syscall") == HG_NONE);
    CHECK(DROPS("mov $39,%ebx; call *%rsi; mov %ebx,%eax; syscall"));
}

static void judges_each_path_to_a_shared_call(void) {
    CHECK(DROPS("mov $39,%eax; jz 1f; mov $110,%eax; 1: syscall"));
    CHECK(NUMBER("mov $228,%eax; jz 1f; mov $110,%eax; 1: syscall") == HG_NONE);
    CHECK(NUMBER("mov $110,%eax; jz 1f; mov $228,%eax; 1: syscall") == HG_NONE);
}

static void carries_constants_past_a_halt(void) {
    CHECK(DROPS("mov $39,%ebx; 1: mov %ebx,%eax; syscall; jz 2f; hlt; jmp 1b; 2:"));
}

static void drops_a_call_whose_deciding_argument_is_zero(void) {
    CHECK(DROPS("xor %r10d,%r10d; mov $202,%eax; syscall"));
    CHECK(DROPS("xor %edx,%edx; mov $7,%eax; syscall"));
    CHECK(NUMBER("mov $1,%edx; mov $7,%eax; syscall") == 7);
    CHECK(NUMBER("movabs $1<<32,%r10; mov $202,%eax; syscall") == 202);
}

static void drops_a_poll_that_waits_for_ever(void) {
    CHECK(DROPS("mov $-1,%edx; mov $7,%eax; syscall"));
    CHECK(DROPS("mov $-1,%r10d; mov $232,%eax; syscall"));
}

#define FUTEX(operation) "mov $" #operation ",%esi; mov $202,%eax; syscall"

static void keeps_only_futex_operations_with_a_time(void) {
    CHECK(NUMBER(FUTEX(0x189)) == 202 && NUMBER(FUTEX(6)) == 202);
    CHECK(NUMBER(FUTEX(0x8b)) == 202 && NUMBER(FUTEX(13)) == 202);
    CHECK(NUMBER(FUTEX(0x80)) == 202 && DROPS(FUTEX(1)));
}

static void numbers_an_mmap_only_where_code_can_be_loaded(void) {
    struct sample *sample = make_sample(CODE("mov $9,%eax; syscall; ret"));
    CHECK(only_site(scan_sample(sample)).number == 9);
    sample->dynamic_entry.d_tag = DT_NEEDED;
    CHECK(only_site(scan_sample(sample)).number == HG_NONE);
}

int main(void) {
    keeps_ours_and_the_unknown();
    follows_copies_round_a_loop();
    follows_a_write_to_the_low_byte();
    forgets_what_may_have_changed();
    judges_each_path_to_a_shared_call();
    carries_constants_past_a_halt();
    drops_a_call_whose_deciding_argument_is_zero();
    drops_a_poll_that_waits_for_ever();
    keeps_only_futex_operations_with_a_time();
    numbers_an_mmap_only_where_code_can_be_loaded();
}
