/* A system call from a struct words, for both the stub and the runtime. */
#include "call.inc"

.text
routine system_call
#ifdef __i386__
    save_registers
    mov 20(%esp), %eax
    load_words
    int $0x80
    restore_registers
routine plain_return
    ret
#else
    load_words
    syscall
    ret
#endif
