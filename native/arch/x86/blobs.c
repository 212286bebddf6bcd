/* Carries both builds of the shim inside the gate. */
#include "code.h"

__asm__(".pushsection .rodata\n"
        ".balign 16\n"
        "shim_x86_64: .incbin \"shim-x86_64.bin\"\n"
        ".balign 16\n"
        "shim_i386: .incbin \"shim-i386.bin\"\n"
        ".popsection");

extern const u8 shim_x86_64[], shim_i386[];

const struct blob *shim_blob(bool compat) {
    return (const void *)(compat ? shim_i386 : shim_x86_64);
}
