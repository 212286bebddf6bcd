/*
 * The net on the commonest time calls alone, which costs other calls nothing. The kernel allows it
 * unless it is locked down.
 */
#pragma once

#include "net.h"

/* Without a clock there is nothing to catch, and the tracepoints catch more. */
HG_INLINE bool is_on_duty(void) {
    return (shared.watches & (HG_WATCH_STARTS | HG_WATCH_CALLS)) == HG_WATCH_STARTS;
}

#define AFTER_READ(name)                                                                           \
    SEC("fexit/" NATIVE_CALL_PREFIX #name)                                                         \
    int BPF_PROG(after_##name, const struct pt_regs *regs, long result) {                          \
        return is_on_duty() ? catch_read(bpf_get_current_task_btf(), result) : 0;                  \
    }

#define BEFORE_WAIT(name)                                                                          \
    SEC("fentry/" NATIVE_CALL_PREFIX #name)                                                        \
    int before_##name(void) {                                                                      \
        return is_on_duty() ? catch_deadline(bpf_get_current_task_btf()) : 0;                      \
    }

AFTER_READ(clock_gettime)
AFTER_READ(gettimeofday)
AFTER_READ(time)
BEFORE_WAIT(futex)
BEFORE_WAIT(clock_nanosleep)
