#include "futexes.h"

#include <linux/futex.h>
#include <linux/time_types.h>
#include <unistd.h>

#include "../arch/x86/calls.h"
#include "../arch/x86/checked_call.h"
#include "../arch/x86/cpu.h"
#include "raw_calls.h"

/* Compilers rely on a system call to keep its argument registers, the deadline's among them. */
static int checked_call(long number, void *first, long second, long third, long fourth, long fifth,
                        long sixth) {
    const long args[] = {(long)first, second, third, fourth, fifth, sixth};
    long result;

    if (!call_keeps_registers(number, args, &result))
        return REGISTER_CHANGED;
    return result < 0 ? -result : 0;
}

static int wait_on(struct waiter *waiter, int operation) {
    return checked_call(RAW_FUTEX, &waiter->futex, operation | FUTEX_PRIVATE_FLAG, 0,
                        (long)deadline(waiter), (long)&waiter->second_futex, -1);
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

/* The newer calls take a 64-bit time from every program. */
static long wide_deadline(const struct waiter *waiter, struct __kernel_timespec *copy) {
    *copy = (struct __kernel_timespec){deadline(waiter)->tv_sec, deadline(waiter)->tv_nsec};
    return sizeof(time_t) == 8 ? (long)deadline(waiter) : (long)copy;
}

static int wait_vector(struct waiter *waiter) {
    struct futex_waitv entry = {
        .uaddr = (uintptr_t)&waiter->futex,
        .flags = FUTEX_32 | FUTEX_PRIVATE_FLAG,
    };
    struct __kernel_timespec copy;

    return checked_call(SYS_futex_waitv, &entry, 1, 0, wide_deadline(waiter, &copy), waiter->clock,
                        0);
}

static int wait_single(struct waiter *waiter) {
    struct __kernel_timespec copy;

    return checked_call(HG_NUMBER(futex_wait, HG_IS_COMPAT), &waiter->futex, 0,
                        FUTEX_BITSET_MATCH_ANY, FUTEX_32 | FUTEX_PRIVATE_FLAG,
                        wide_deadline(waiter, &copy), waiter->clock);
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
    {"futex_wait_relative", RELATIVE, NULL, wait_plain, wake},
    {"futex_wait_bitset", ABSOLUTE | MONOTONIC, NULL, wait_bitset, wake},
    {"futex_lock_pi", ABSOLUTE, hold_pi, lock_pi, release_pi},
    {"futex_lock_pi2", ABSOLUTE | MONOTONIC, hold_pi, lock_pi2, release_pi},
    {"futex_wait_requeue_pi", ABSOLUTE | MONOTONIC, NULL, wait_requeue_pi, requeue_pi},
    {"futex_waitv", ABSOLUTE | MONOTONIC, NULL, wait_vector, wake},
    {"futex_wait", ABSOLUTE | MONOTONIC, NULL, wait_single, wake},
    {0},
};
