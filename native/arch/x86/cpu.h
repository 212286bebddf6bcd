/* Facts about x86 that every part needs. Everything else specific to it is in this folder too. */
#pragma once

#define HG_PAGE_BYTES 4096
#define HG_RED_ZONE_BYTES 128
#define HG_CALL_INSTRUCTION_BYTES 2

/* Of restart_syscall. */
HG_INLINE u32 hg_restart_number(bool compat) {
    return compat ? 0 : 219;
}

HG_INLINE u64 hg_divide_by_billion(u64 value, u32 *rest) {
#ifdef __i386__
    /* The shim has no compiler library to divide 64 bits for it. */
    u32 high = value >> 32, low = value;
    __asm__("divl %4" : "=a"(low), "=d"(*rest) : "0"(low), "1"(high % HG_BILLION), "r"(HG_BILLION));
    return (u64)(high / HG_BILLION) << 32 | low;
#else
    *rest = value % HG_BILLION;
    return value / HG_BILLION;
#endif
}
