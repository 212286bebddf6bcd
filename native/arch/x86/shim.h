/* The few instructions of the shim that C cannot express. */
#pragma once

#ifdef __i386__

HG_INLINE const struct hg_shim_state *shim_state(void) {
    const struct hg_shim_state *state;
    __asm__("call 1f\n1: pop %0\nadd $(hg_state - 1b), %0" : "=r"(state));
    return state;
}

HG_INLINE void system_clock_gettime(u32 id, const struct hg_time *time) {
    long number = 403;
    __asm__ volatile("int $0x80" : "+a"(number) : "b"(id), "c"(time) : "memory");
}

#else

HG_INLINE const struct hg_shim_state *shim_state(void) {
    extern const struct hg_shim_state hg_state __attribute__((visibility("hidden")));
    return &hg_state;
}

HG_INLINE void system_clock_gettime(u32 id, const struct hg_time *time) {
    long number = 228;
    __asm__ volatile("syscall" : "+a"(number) : "D"(id), "S"(time) : "rcx", "r11", "memory");
}

#endif

/* One instruction, so that a signal handler's own call is never lost. True when it wraps. */
HG_INLINE bool increment(u32 *counter) {
    bool wrapped;
    __asm__("incl %0" : "+m"(*counter), "=@ccz"(wrapped));
    return wrapped;
}

HG_INLINE u32 stack_pointer(void) {
    u32 low_bits;
    __asm__("mov %%esp, %0" : "=r"(low_bits));
    return low_bits;
}
