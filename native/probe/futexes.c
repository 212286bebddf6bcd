/* Futex waits made without the C library, as language runtimes make them. */
#include "probe.h"

#include <linux/futex.h>
#include <linux/time_types.h>
#include <unistd.h>

/* Compilers rely on a system call to keep its argument registers, the deadline's among them. */
static int call_with_timeout(long number, void *first, long second, long third, const void *timeout,
                             long fifth, long sixth) {
#ifdef __x86_64__
    register const void *r10 __asm__("r10") = timeout;
    register long r8 __asm__("r8") = fifth;
    register long r9 __asm__("r9") = sixth;
    long rsi = second;

    __asm__ volatile("syscall"
                     : "+a"(number), "+S"(rsi), "+r"(r10), "+r"(r8)
                     : "D"(first), "d"(third), "r"(r9)
                     : "rcx", "r11", "memory");
    if (r10 != timeout || rsi != second || r8 != fifth)
        return REGISTER_CHANGED;
    return number < 0 ? -number : 0;
#else
    return errno_if(syscall(number, first, second, third, timeout, fifth, sixth) < 0);
#endif
}

static int wait_on(struct waiter *waiter, int operation) {
    return call_with_timeout(RAW_FUTEX, &waiter->futex, operation | FUTEX_PRIVATE_FLAG, 0,
                             deadline(waiter), (long)&waiter->second_futex, -1);
}

static int clock_flag(const struct waiter *waiter) {
    return waiter->form == ABSOLUTE ? FUTEX_CLOCK_REALTIME : 0;
}

static int wait_plain(struct waiter *waiter) {
    return wait_on(waiter, FUTEX_WAIT);
}

static int wait_bitset(struct waiter *waiter) {
    return wait_on(waiter, FUTEX_WAIT_BITSET | clock_flag(waiter));
}

/* The one operation that is on the wall clock without a flag. */
static int lock_pi(struct waiter *waiter) {
    return wait_on(waiter, FUTEX_LOCK_PI);
}

static int lock_pi2(struct waiter *waiter) {
    return wait_on(waiter, FUTEX_LOCK_PI2 | clock_flag(waiter));
}

static int wait_requeue_pi(struct waiter *waiter) {
    return wait_on(waiter, FUTEX_WAIT_REQUEUE_PI | clock_flag(waiter));
}

static int wait_vector(struct waiter *waiter) {
    struct futex_waitv entry = {
        .uaddr = (uintptr_t)&waiter->futex,
        .flags = FUTEX_32 | FUTEX_PRIVATE_FLAG,
    };
    /* This call takes a 64-bit time from every program. */
    struct __kernel_timespec wide = {deadline(waiter)->tv_sec, deadline(waiter)->tv_nsec};
    const void *timeout = sizeof(time_t) == 8 ? (const void *)deadline(waiter) : &wide;

    return call_with_timeout(SYS_futex_waitv, &entry, 1, 0, timeout, waiter->clock, 0);
}

static void wake(struct waiter *waiter) {
    syscall(RAW_FUTEX, &waiter->futex, FUTEX_WAKE_PRIVATE, 1);
}

static int hold_pi(struct waiter *waiter) {
    waiter->futex = gettid();
    return 0;
}

static void release_pi(struct waiter *waiter) {
    syscall(RAW_FUTEX, &waiter->futex, FUTEX_UNLOCK_PI_PRIVATE);
}

static void requeue_pi(struct waiter *waiter) {
    syscall(RAW_FUTEX, &waiter->futex, FUTEX_CMP_REQUEUE_PI_PRIVATE, 1, 0, &waiter->second_futex,
            0);
}

const struct wait_call futex_calls[] = {
    {"futex_wait", RELATIVE, NULL, wait_plain, wake},
    {"futex_wait_bitset", ABSOLUTE | MONOTONIC, NULL, wait_bitset, wake},
    {"futex_lock_pi", ABSOLUTE, hold_pi, lock_pi, release_pi},
    {"futex_lock_pi2", ABSOLUTE | MONOTONIC, hold_pi, lock_pi2, release_pi},
    {"futex_wait_requeue_pi", ABSOLUTE | MONOTONIC, NULL, wait_requeue_pi, requeue_pi},
    {"futex_waitv", ABSOLUTE | MONOTONIC, NULL, wait_vector, wake},
    {0},
};
