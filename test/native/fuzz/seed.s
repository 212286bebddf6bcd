# A small program with one of each thing that the scanner looks for. It is never run.
.macro system_call
.if I386
    int $0x80
.else
    syscall
.endif
.endm

.text
.globl _start
.type _start, @function
_start:
    .cfi_startproc
    mov $202, %ebx
1:  mov %ebx, %eax
    system_call
    jz 1b
    mov $9, %esi
    mov $228, %eax
    system_call
.if !I386
    lea table(%rip), %rsi
    xor %eax, %eax
    system_call
.endif
    call any_call
    mov $0x80cd050f, %edx
    ret
    .cfi_endproc
.size _start, . - _start

.balign 16
any_call:
    .cfi_startproc
    .cfi_personality 0x1b, _start
    .cfi_lsda 0x1b, table
    mov %edi, %eax
    mov $1, %edi
    system_call
    ret
    .cfi_endproc

.type table, @object
table: .byte 0x0f, 0x05, 0xcd, 0x80
.size table, . - table

# Go 1.20's table, with the one function _start.
.section .gopclntab, "a"
2:  .long 0xfffffff1
    .byte 0, 0, 1, 8 - 4 * I386
    .dc.a 1, 0, _start, 0, 0, 0, 0, 3f - 2b
3:  .long 0, 0, any_call - _start, 0
