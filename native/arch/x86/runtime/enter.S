/* The ways into and out of the runtime. The stack that they build is struct call in inside.h. */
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
    mov %eax, 32(%esp) /* Where to go first, in place of the flags. */
    pop %eax; pop %ebx; pop %ecx; pop %edx; pop %esi; pop %edi; pop %ebp
    popf
    ret

#else

/* A trampoline has put where to resume in rcx, and the site's flags in r11. */
routine enter
    lea -HG_RED_ZONE_BYTES(%rsp), %rsp
    push %rcx; push %r11; pushf
    push %r9; push %r8; push %r10; push %rdx; push %rsi; push %rdi; push %rax
    mov %rsp, %rdi
    call dispatch
    pop %rax; pop %rdi; pop %rsi; pop %rdx; pop %r10; pop %r8; pop %r9
    popf; pop %r11; pop %rcx
    lea HG_RED_ZONE_BYTES(%rsp), %rsp
    jmp *%rcx

#endif
