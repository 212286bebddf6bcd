/* Facts about x86 that every part needs. Everything else specific to it is in this folder too. */
#pragma once

#include "../../types.h"

#define HG_PAGE_BYTES 4096
#define HG_CALL_INSTRUCTION_BYTES 2

/* Whether this is being compiled as the processor's 32-bit kind of program. */
#ifdef __i386__
#define HG_IS_COMPAT 1
#else
#define HG_IS_COMPAT 0
#endif

/* A process asks the gate by an mmap of this length, for which no address space has room. */
HG_INLINE u64 hg_bell_bytes(bool compat) {
    return compat ? 0xffff0000 : 0x7fffffff0000;
}

HG_INLINE u64 hg_divide_by_billion(u64 value, u32 *rest) {
#ifdef __i386__
    /* The runtime has no compiler library to divide 64 bits for it. */
    u32 high = value >> 32, low = value;
    __asm__("divl %4" : "=a"(low), "=d"(*rest) : "0"(low), "1"(high % HG_BILLION), "r"(HG_BILLION));
    return (u64)(high / HG_BILLION) << 32 | low;
#else
    *rest = value % HG_BILLION;
    return value / HG_BILLION;
#endif
}

HG_INLINE u64 hg_page_start(u64 address) {
    return address & ~(HG_PAGE_BYTES - 1ull);
}

HG_INLINE u64 hg_whole_pages(u64 bytes) {
    return hg_page_start(bytes + HG_PAGE_BYTES - 1);
}
