/* poll, epoll_wait and epoll_pwait, whose millisecond is a long time on a fast track. */
#include "../abi/deadlines.h"
#include "timespecs.h"
#include "track_sleep.h"

#define MS_PER_SEC 1000
#define NS_PER_MS 1000000
#define MOST_MS 0x7fffffff
/* Beyond this, a sleep in whole milliseconds comes first: after a stop, ppoll would lose time. */
#define LONGEST_FINE_NS (20 * NS_PER_MS)

HG_INLINE u32 whole_ms(s64 ns) {
    struct hg_time time = hg_time_of(ns);
    return time.sec >= MOST_MS / MS_PER_SEC ? MOST_MS
                                            : time.sec * MS_PER_SEC + (u32)time.nsec / NS_PER_MS;
}

HG_INLINE bool can_sleep_finely(void) {
    const struct hg_track *track = current_track();
    return hg_course_of(track, NOW(track->version))->line.rate_whole > 1 &&
           !state.head.is_filtered && !state.lacks_fine_polls;
}

/* By ppoll or epoll_pwait2. A filter that the gate shares, or an emulator, may refuse them. */
HG_INLINE long block_finely(struct call *call, u32 name, const struct hg_wait *wait, s64 ns) {
    struct hg_time length = {0, ns};
    word *args = call->words.args, number = call->words.number;
    word *timeout = &args[name == HG_CALL_poll ? 2 : 3], mask = timeout[1];
    call->words.number = name == HG_CALL_poll ? HG_NUMBER(ppoll, HG_IS_COMPAT)
                                              : HG_NUMBER(epoll_pwait2, HG_IS_COMPAT);
    timeout[0] = (word)&length;
    timeout[1] = name == HG_CALL_epoll_pwait ? mask : 0;
    long result = block_for(call, wait);
    call->words.number = number, timeout[1] = mask;
    if (result != -ENOSYS && result != -EPERM)
        return result;
    state.lacks_fine_polls = true;
    return -HG_WAIT_AGAIN;
}

static OUT_OF_LINE enum outcome poll_on_track(struct call *call, u32 name, word *timeout) {
    word asked = *timeout;
    struct hg_wait wait = {{(u32)asked / MS_PER_SEC, (u32)asked % MS_PER_SEC * NS_PER_MS}, 0, 0, 0};
    long result;
    begin_wait(call, &wait);
    if (call->site_flags & HG_SITE_IN_PLACE) {
        *timeout = whole_ms(time_to_sleep_once(&wait) + NS_PER_MS - 1);
        return LET_BY;
    }
    do {
        s64 ns = time_to_sleep(&wait);
        bool is_fine = can_sleep_finely();
        *timeout = whole_ms(is_fine ? ns : ns + NS_PER_MS - 1);
        result = is_fine && ns && ns < LONGEST_FINE_NS ? block_finely(call, name, &wait, ns)
                                                       : block_for(call, &wait);
    } while (result == -HG_WAIT_AGAIN || (!result && time_to_sleep(&wait)));
    *timeout = asked;
    return answer(call, result);
}

HOOK(poll) {
    word *timeout = &call->words.args[name == HG_CALL_poll ? 2 : 3];
    return has_track() && (s32)*timeout > 0 ? poll_on_track(call, name, timeout) : LET_BY;
}
