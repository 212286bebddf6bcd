#include "cancellation.h"

#include "../abi/deadlines.h"
#include "blocking.h"

/* The gate cannot cancel a timerfd, but it can give it a count of expiries that says so. */
enum outcome read_timer(struct call *call) {
    const word *args = call->words.args;
    const struct hg_timer *timer = &state.timers[HG_TIMERFD][(u32)args[0] % HG_TIMERS];
    if (timer->name != (u32)args[0] + 1 || !(timer->flags & HG_CANCEL_ON_SET) ||
        call->site_flags & HG_SITE_IN_PLACE)
        return LET_BY;
    long result = block_until_done(call);
    bool is_cancelled = result == sizeof(u64) && *(u64 *)args[1] >> 32 == HG_CANCELLED_TICKS >> 32;
    return answer(call, is_cancelled ? -ECANCELED : result);
}
