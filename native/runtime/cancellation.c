/* TFD_TIMER_CANCEL_ON_SET. */
#include "../abi/deadlines.h"
#include "waits.h"

/* The gate cannot cancel a timerfd, but it can give it a count of expiries that says so. */
HOOK(read) {
    const word *args = call->words.args;
    const struct hg_timer *timer = &state.timers[HG_TIMERFD][(u32)args[0] % HG_TIMERS];
    long result;
    if (timer->name != (u32)args[0] + 1 || !(timer->flags & HG_CANCEL_ON_SET) ||
        call->site_flags & HG_SITE_IN_PLACE)
        return LET_BY;
    do
        result = block(call);
    while (result == -HG_WAIT_AGAIN);
    bool is_cancelled = result == sizeof(u64) && *(u64 *)args[1] >> 32 == HG_CANCELLED_TICKS >> 32;
    return answer(call, is_cancelled ? -ECANCELED : result);
}
