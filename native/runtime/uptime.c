/* The calls that tell how long the machine has been up, for a process on a track. */
#include "uptime.h"

#include "annex.h"
#include "reads.h"
#include "steady.h"

u64 steady_ticks(u32 clock) {
    struct hg_time now;
    read_steady(clock, &now);
    return ticks_in(now);
}

/* The uptime is the first field, and the kernel rounds it up. */
HOOK(sysinfo) {
    if (!has_track())
        return LET_BY;
    struct hg_time uptime;
    long result = system_call(&call->words);
    if (result)
        return answer(call, result);
    read_steady(HG_BOOTTIME, &uptime);
    s64 sec = uptime.sec + !!uptime.nsec;
    *(long *)call->words.args[0] = sec > __LONG_MAX__ ? __LONG_MAX__ : sec;
    return answer(call, 0);
}

/*
 * The kernel counts from an arbitrary point, and lags by up to a tick. That point is measured once,
 * so that no answer is less than the one before. In a 32-bit program one may look like an error.
 */
HOOK(times) {
    if (!has_track())
        return LET_BY;
    long result = system_call(&call->words);
    if (HG_IS_COMPAT ? result == -EFAULT : has_failed(result))
        return answer(call, result);
    word *lead = &annex()->ticks_lead;
    if (!NOW(*lead))
        __sync_bool_compare_and_swap(
            lead, 0, result + 1 - (word)ticks_in(hg_time_of(real_ns(HG_MONOTONIC))) ?: 1);
    return answer(call, *lead + steady_ticks(HG_MONOTONIC));
}
