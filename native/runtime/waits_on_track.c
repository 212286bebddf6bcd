#include "waits_on_track.h"

#include "../abi/deadlines.h"

/* A deadline stays on the program's clock, so that the kernel refuses what it would have. */
HG_INLINE s64 kernel_time(struct timeout timeout, s64 ns) {
    if (!timeout.is_deadline)
        return ns;
    return ns + real_ns(timeout.clock == HG_MONOTONIC ? HG_MONOTONIC : HG_BOOTTIME);
}

/* semtimedop has the same answer for a semaphore that it was told not to wait for. */
HG_INLINE bool has_woken_early(struct hg_wait *wait) {
    return real_ns(HG_MONOTONIC) >= wait->due_ns && time_to_sleep(wait);
}

HG_INLINE enum outcome wait_in_place(struct call *call, struct timeout timeout,
                                     struct hg_wait *wait) {
    if (place_in_red_zone(call, timeout.argument)) {
        s64 ns = kernel_time(timeout, time_to_sleep_once(wait));
        store_ns(call->words.args[timeout.argument], timeout.is_older, ns);
    }
    return LET_BY;
}

enum outcome wait_on_track(struct call *call, struct timeout timeout) {
    word *argument = &call->words.args[timeout.argument], address = *argument, remainder = 0;
    struct hg_wait wait = {.clock = timeout.clock};
    struct hg_time copy;
    long result;
    if (!load_timespec(address, timeout.is_older, &wait.deadline) ||
        !(timeout.is_deadline || begin_wait(call, &wait)))
        return LET_BY;
    if (call->site_flags & HG_SITE_IN_PLACE)
        return wait_in_place(call, timeout, &wait);
    /* The kernel would write it at each of the gate's interruptions. */
    if (timeout.has_remainder)
        remainder = argument[1], argument[1] = 0;
    *argument = (word)&copy;
    do {
        store_ns((word)&copy, timeout.is_older, kernel_time(timeout, time_to_sleep(&wait)));
        result = block_for(call, &wait);
        if (timeout.wakes_on_change && wait.mark != change_mark() &&
            (result == -HG_WAIT_AGAIN || result == timeout.timed_out))
            result = 0;
    } while (result == -HG_WAIT_AGAIN || (result == timeout.timed_out && has_woken_early(&wait)));
    *argument = address;
    if (timeout.has_remainder)
        argument[1] = remainder;
    if (!remainder || result != -EINTR)
        return answer(call, result);
    end_wait(&wait);
    if (!can_write_timespec(call, remainder, timeout.is_older))
        return answer(call, -EFAULT);
    store_timespec(remainder, timeout.is_older, wait.deadline);
    return answer(call, -EINTR);
}

HOOK(timeout) {
    return wait_for_timeout(
        call, (struct timeout){name == HG_CALL_rt_sigtimedwait ? 2 : 3, .is_older = is_older,
                               .timed_out = name == HG_CALL_epoll_pwait2 ? 0 : -EAGAIN});
}
