/* Macros for the assembly in this folder. load_words loads a struct words for a system call. */
#ifdef __i386__

.macro load_words
    mov 4(%eax), %ebx; mov 8(%eax), %ecx; mov 12(%eax), %edx
    mov 16(%eax), %esi; mov 20(%eax), %edi; mov 24(%eax), %ebp
    mov (%eax), %eax
.endm
.macro save_registers
    push %ebp; push %edi; push %esi; push %ebx
.endm
.macro restore_registers
    pop %ebx; pop %esi; pop %edi; pop %ebp
.endm

#else

.macro load_words
    mov (%rdi), %rax; mov 16(%rdi), %rsi; mov 24(%rdi), %rdx
    mov 32(%rdi), %r10; mov 40(%rdi), %r8; mov 48(%rdi), %r9
    mov 8(%rdi), %rdi
.endm

#endif

.macro routine name
    .globl \name
    .hidden \name
\name:
.endm

.section .note.GNU-stack, "", @progbits
