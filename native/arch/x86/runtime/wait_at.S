/* Makes a call that may block, at a place where the gate can end it: see abi/wait.h. */
#include "../../../abi/layout.h"
#include "call.inc"

.section .text.waits, "ax"
#ifdef __i386__

routine wait_at
    save_registers
    call 1f
1:  pop %eax
    add $(own_place - 1b), %eax
    cmpl $0, 24(%esp)
    cmovne 24(%esp), %eax
    push %eax
    push 32(%esp)
    mov 28(%esp), %eax
    push %eax
    load_words
    call *8(%esp)
routine after_wait
    add $12, %esp
    restore_registers
    ret
own_place:
    int $0x80
    ret

#else

routine wait_at
    push %rdx; push %rdi
    lea own_place(%rip), %r11
    test %rsi, %rsi
    cmovne %rsi, %r11
    load_words
    call *%r11
routine after_wait
    pop %rcx; pop %rcx
    ret
own_place:
    syscall
    ret

#endif

/*
 * The gate moves an interrupted wait to wait_again. If the kernel restarts the call, it steps back
 * by a call instruction; if a signal's handler ends it, EINTR stands.
 */
2:  mov $-HG_WAIT_AGAIN, %eax
#ifndef __i386__
    cltq
#endif
    ret
    jmp 2b
routine wait_again
    ret
