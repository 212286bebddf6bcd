/* The ways into and out of the runtime. The stack that they build is struct call in inside.h. */
#include "../../abi/layout.h"
#include "call.inc"

.text
routine system_call
    plain_call

#ifdef __i386__

/* In place of __kernel_vsyscall: the caller's return address stands for the site. */
routine vsyscall
    push $HG_SITE_VSYSCALL

/* A trampoline has pushed where to resume, and the site's flags. */
routine enter
    pushf
    push %ebp; push %edi; push %esi; push %edx; push %ecx; push %ebx; push %eax
    push %esp
    call dispatch
    pop %ecx
    mov %eax, 32(%esp) /* Where to go first, in place of the flags. */
    pop %eax; pop %ebx; pop %ecx; pop %edx; pop %esi; pop %edi; pop %ebp
    popf
routine plain_return
    ret

.section .text.waits, "ax"
routine wait_at
    save_registers
    call 1f
1:  pop %eax
    add $(own_place - 1b), %eax
    cmpl $0, 24(%esp)
    cmovne 24(%esp), %eax
    push %eax
    mov 24(%esp), %eax
    push %eax
    load_words
    call *4(%esp)
routine after_wait
    add $8, %esp
    restore_registers
    ret
own_place:
    int $0x80
    ret

#else

/* A trampoline has put where to resume in rcx, and the site's flags in r11. */
routine enter
    lea -128(%rsp), %rsp
    push %rcx; push %r11; pushf
    push %r9; push %r8; push %r10; push %rdx; push %rsi; push %rdi; push %rax
    mov %rsp, %rdi
    call dispatch
    pop %rax; pop %rdi; pop %rsi; pop %rdx; pop %r10; pop %r8; pop %r9
    popf; pop %r11; pop %rcx
    lea 128(%rsp), %rsp
    jmp *%rcx

.section .text.waits, "ax"
routine wait_at
    push %rdi
    lea own_place(%rip), %r11
    test %rsi, %rsi
    cmovne %rsi, %r11
    load_words
    call *%r11
routine after_wait
    pop %rcx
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
