/* Time reads by system call. The call is made as it was meant, so that it fails as it would. */
#include "reads.h"
#include "steady.h"
#include "timespecs.h"

HOOK(clock_gettime) {
    word *args = call->words.args, out = args[1];
    struct hg_time time;
    bool is_steady = hg_is_steady_clock(args[0]);
    if (!is_steady && !hg_is_wall_clock(args[0]))
        return LET_BY;
    /*
     * The real time is never put where another thread could see it, unless only that can tell
     * whether the place is good.
     */
    bool is_ours = is_surely_readable(call, out, timespec_bytes(is_older));
    if (is_ours)
        args[1] = (word)&time;
    u32 changes = changes_so_far();
    long result = system_call(&call->words);
    args[1] = out;
    if (!result && is_steady && has_track()) {
        read_steady(args[0], &time);
        store_timespec(out, is_older, time);
    } else if (!result && is_steady && is_ours) {
        load_timespec((word)&time, is_older, &time);
        store_timespec(out, is_older, time);
    } else if (!result && !is_steady) {
        /* What is in the caller's place may by now be another thread's private time. */
        if (is_ours)
            load_timespec((word)&time, is_older, &time);
        alter_reading(args[0], &time, HG_CLOCK_GETTIME, is_ours, changes);
        store_timespec(out, is_older, time);
    }
    return answer(call, result);
}

HOOK(gettimeofday) {
    long *out = (long *)call->words.args[0];
    struct hg_time time;
    long result = system_call(&call->words);
    if (!result && out) {
        alter_reading(HG_REALTIME, &time, HG_GETTIMEOFDAY, false, 0);
        out[0] = time.sec, out[1] = (u32)time.nsec / 1000;
    }
    return answer(call, result);
}

HOOK(time) {
    long *out = (long *)call->words.args[0];
    struct hg_time time;
    long result = system_call(&call->words);
    if (has_failed(result))
        return answer(call, result);
    alter_reading(HG_REALTIME_COARSE, &time, HG_TIME, false, 0);
    return answer(call, out ? *out = time.sec : time.sec);
}
