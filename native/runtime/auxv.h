/* The auxiliary vector, on a new program's first stack. */
#pragma once

#include <linux/auxvec.h>

#include "../arch/x86/runtime/inside.h"

/* The entry of that type, or else the one that ends the vector. */
HG_INLINE word *find_auxv_entry(word *stack, word type) {
    word *entry = stack + stack[0] + 2;
    while (*entry++)
        continue;
    while (*entry && *entry != type)
        entry += 2;
    return entry;
}
