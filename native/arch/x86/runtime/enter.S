/*
 * The ways into and out of the runtime. The stack that they build is struct call in inside.h.
 *
 * For a wait that it takes over, the gate builds that stack, with an expiry below it, and moves the
 * interrupted thread to taken_over. If the kernel restarts the call, it steps back by a call
 * instruction, and so comes to the hook. If a signal's handler ends the call, EINTR stands.
 */
#include "../../../abi/layout.h"
#include "../sizes.h"
#include "call.inc"

.text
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
1:  mov %eax, 32(%esp) /* Where to go first, in place of the flags. */
    pop %eax; pop %ebx; pop %ecx; pop %edx; pop %esi; pop %edi; pop %ebp
    popf
    ret

2:  lea 8(%esp), %eax
    push %eax
    call dispatch
    add $12, %esp
    jmp 1b
    jmp 2b
routine taken_over
    add $8, %esp
    mov %eax, (%esp)
    call 3f
3:  pop %eax
    add $(4f - 3b), %eax
    jmp 1b
4:  ret

#else

/* A trampoline has put where to resume in rcx, and the site's flags in r11. */
routine enter
    lea -HG_RED_ZONE_BYTES(%rsp), %rsp
    push %rcx; push %r11; pushf
    push %r9; push %r8; push %r10; push %rdx; push %rsi; push %rdi; push %rax
    mov %rsp, %rdi
    call dispatch
1:  pop %rax; pop %rdi; pop %rsi; pop %rdx; pop %r10; pop %r8; pop %r9
    popf; pop %r11; pop %rcx
    lea HG_RED_ZONE_BYTES(%rsp), %rsp
    jmp *%rcx

2:  lea 8(%rsp), %rdi
    call dispatch
    pop %rax
    jmp 1b
    jmp 2b
routine taken_over
    pop %rcx
    mov %rax, (%rsp)
    jmp 1b

#endif
