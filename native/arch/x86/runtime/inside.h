/* What the code that runs inside a process needs of the processor. The assembly has the rest. */
#pragma once

#include <asm/unistd.h>

#include "../../../abi/wait.h"
#include "../cpu.h"

#ifdef __i386__
#define OWN_MMAP __NR_mmap2
#define OWN_CLOCK_GETTIME __NR_clock_gettime64
#define OWN_CLOCK_GETRES(is_older) ((is_older) ? __NR_clock_getres : __NR_clock_getres_time64)
#else
#define OWN_MMAP __NR_mmap
#define OWN_CLOCK_GETTIME __NR_clock_gettime
#define OWN_CLOCK_GETRES(is_older) __NR_clock_getres
#endif

typedef unsigned long word;

struct words {
    word number; /* And then the result. */
    word args[6];
};

/* A call as its site made it. unwinding.c describes this layout to unwinders. */
struct call {
    struct words words;
    word processor_flags;
    word site_flags;
    word resume; /* The address after the call instruction. */
#ifndef __i386__
    u8 red_zone[HG_RED_ZONE_BYTES];
#endif
};

long system_call(const struct words *words);

#define CALL(number, ...) system_call(&(struct words){number, {__VA_ARGS__}})

/* Makes a call that may block, by the call instruction and return at `place`, or at none. */
long wait_at(const struct call *call, word place, const struct hg_wait *note);

/* One instruction, so that a signal handler's own call is never lost. */
HG_INLINE void increment(u64 *counter) {
#ifdef __i386__
    __asm__("addl $1, %0; adcl $0, %1" : "+m"(((u32 *)counter)[0]), "+m"(((u32 *)counter)[1]));
#else
    __asm__("incq %0" : "+m"(*counter));
#endif
}

HG_INLINE u32 stack_low_bits(void) {
    u32 low_bits;
    __asm__("mov %%esp, %0" : "=r"(low_bits));
    return low_bits;
}

HG_INLINE void relax(void) {
    __asm__ volatile("pause" ::: "memory");
}
