/* A system call by the program's own instruction, with its registers checked afterwards. */
#pragma once

#include <errno.h>
#include <stdbool.h>
#include <unistd.h>

/* `result` is negative for an error. An i386 call goes through the C library, unchecked. */
static inline bool call_keeps_registers(long number, const long args[6], long *result) {
#ifdef __x86_64__
    register long r10 __asm__("r10") = args[3];
    register long r8 __asm__("r8") = args[4];
    register long r9 __asm__("r9") = args[5];
    long rsi = args[1];

    __asm__ volatile("syscall"
                     : "+a"(number), "+S"(rsi), "+r"(r10), "+r"(r8)
                     : "D"(args[0]), "d"(args[2]), "r"(r9)
                     : "rcx", "r11", "memory");
    *result = number;
    return r10 == args[3] && rsi == args[1] && r8 == args[4];
#else
    *result = syscall(number, args[0], args[1], args[2], args[3], args[4], args[5]);
    *result = *result < 0 ? -errno : *result;
    return true;
#endif
}
