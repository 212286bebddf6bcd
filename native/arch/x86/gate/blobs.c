#include "blobs.h"

#define BLOB(name, file)                                                                           \
    __asm__(".pushsection .rodata\n.balign 16\n" #name ": .incbin \"" file "\"\n" #name "_end:\n"  \
            ".popsection");                                                                        \
    extern const u8 name[], name##_end[]

BLOB(runtime64, "x86_64/runtime.bin");
BLOB(runtime32, "i386/runtime.bin");
BLOB(stub64, "x86_64/stub.bin");
BLOB(stub32, "i386/stub.bin");

struct blob runtime_blob(bool compat) {
    return compat ? (struct blob){runtime32, runtime32_end}
                  : (struct blob){runtime64, runtime64_end};
}

struct blob stub_blob(bool compat) {
    return compat ? (struct blob){stub32, stub32_end} : (struct blob){stub64, stub64_end};
}
