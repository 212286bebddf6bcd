/* Facts about x86 that every part needs. All else that is specific to it is in or below here. */
#pragma once

#include "../../types.h"
#include "sizes.h"

/* Whether this is being compiled as the processor's 32-bit kind of program. */
#ifdef __i386__
#define HG_IS_COMPAT 1
#else
#define HG_IS_COMPAT 0
#endif

HG_INLINE u32 hg_word_bytes(bool compat) {
    return compat ? sizeof(u32) : sizeof(u64);
}

/* What the offset of an mmap is counted in. */
HG_INLINE u32 hg_mmap_unit_bytes(bool compat) {
    return compat ? HG_PAGE_BYTES : 1;
}

/* A process asks the gate by an mmap of this length, for which no address space has room. */
HG_INLINE u64 hg_ask_bytes(bool compat) {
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
