/* What a thread runs when the gate has died, followed instruction by instruction. */
#include <errno.h>
#include <signal.h>
#include <string.h>

#include "../../native/arch/x86/gate/rescue_code.h"
#include "decoding.h"
#include "random.h"

#define ADDRESS 0xf7001000

/* Carries out the moves that come next. */
static void run_moves(struct cursor *cursor, registers *regs) {
    u64 *const by_id[] = {&regs->rax, &regs->rcx, &regs->rdx, &regs->rbx, &regs->rsp, &regs->rbp,
                          &regs->rsi, &regs->rdi, &regs->r8,  &regs->r9,  &regs->r10, &regs->r11};
    for (struct cursor ahead = *cursor;; *cursor = ahead) {
        struct step step = take_step(&ahead);
        if (step.is.mnemonic != ZYDIS_MNEMONIC_MOV)
            return;
        *by_id[ZydisRegisterGetId(step.operands[0].reg.value)] = constant_in(step, 1);
    }
}

static registers random_registers(bool compat) {
    u64 words[sizeof(registers) / sizeof(u64)];
    registers regs;
    for (u32 index = 0; index < HG_COUNT(words); index++)
        words[index] = compat ? (u32)random_word() : random_word();
    return *(registers *)memcpy(&regs, words, sizeof(regs));
}

static void check_lifeboat(registers stopped, registers expected, bool compat) {
    u8 code[RESCUE_CODE_BYTES]; /* ASan sees a write past it. */
    u64 mask = random_word(), mask_at = sizeof(code) - sizeof(mask);
    unsigned long args[6];
    write_rescue_code(code, ADDRESS, stopped, mask, compat);

    registers regs = stopped;
    struct cursor cursor = {code, code + mask_at, ADDRESS, compat};
    set_up_call(&regs, ADDRESS, 1, (u64[]){1, 2, 3, 4, 5, 6}, compat);
    regs.orig_rax = stopped.orig_rax;
    CHECK(is_system_call(take_step(&cursor)));

    run_moves(&cursor, &regs);
    get_arguments(&regs, args, compat);
    CHECK(is_system_call(take_step(&cursor)) && regs.rax == HG_NUMBER(rt_sigprocmask, compat));
    CHECK(args[0] == SIG_SETMASK && args[1] == ADDRESS + mask_at);
    CHECK(!args[2] && args[3] == sizeof(mask) && !memcmp(code + mask_at, &mask, sizeof(mask)));
    if (!compat)
        regs.rcx = regs.r11 = 0; /* The call instruction spoils these. */

    run_moves(&cursor, &regs);
    regs.rip = read_far_jump(&cursor);
    CHECK(!memcmp(&regs, &expected, sizeof(regs)));
}

static void check_after(s32 number, s32 result, bool compat, bool restarts, u32 restarted_number) {
    registers stopped = random_registers(compat);
    stopped.orig_rax = number;
    stopped.rax = compat ? (u32)result : (u64)result;
    registers expected = stopped;
    if (restarts)
        expected.rax = restarted_number, expected.rip -= HG_CALL_INSTRUCTION_BYTES;
    check_lifeboat(stopped, expected, compat);
}

int main(void) {
    REPEAT(200) {
        bool compat = random_in(0, 1);
        u32 futex = HG_NUMBER(futex, compat);
        check_after(-1, -HG_RESTART_SYS, compat, false, 0);
        check_after(futex, -EINTR, compat, false, 0);
        check_after(futex, -HG_RESTART_SYS, compat, true, futex);
        check_after(futex, -HG_RESTART_NO_HANDLER, compat, true, futex);
        check_after(futex, -HG_RESTART_BLOCK, compat, true, HG_NUMBER(restart_syscall, compat));
    }
}
