/* A new program's first instructions. It then starts as the kernel would have started it. */
#include "call.inc"

.section .text.first, "ax"
#ifdef __i386__
    mov %esp, %eax
    call 1f
1:  addl $(boot - 1b), (%esp)
    push %eax
    call load_runtime
    add $8, %esp
    push %eax
    xor %eax, %eax; xor %ecx, %ecx; xor %edx, %edx
    ret
#else
    mov %rsp, %rdi
    lea boot(%rip), %rsi
    call load_runtime
    mov %rax, %r11
    xor %eax, %eax; xor %ecx, %ecx; xor %edx, %edx; xor %esi, %esi; xor %edi, %edi
    xor %r8d, %r8d; xor %r9d, %r9d; xor %r10d, %r10d
    jmp *%r11
#endif
