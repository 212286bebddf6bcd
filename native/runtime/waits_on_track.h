/* The calls that take a timespec, in a process that has a track. */
#pragma once

#include "timespecs.h"
#include "track_sleep.h"

/* Small enough for a register. */
struct timeout {
    u8 argument; /* The one that points to the timespec. */
    u8 clock;    /* Of a deadline. */
    bool is_older, is_deadline;
    bool has_remainder;   /* The next argument is for the time that a signal has left. */
    bool wakes_on_change; /* It gives 0 then, for its caller to look at the clock. */
    short timed_out;      /* The result of that. */
};

/* The timespec must be readable. */
enum outcome wait_on_track(struct call *call, struct timeout timeout);

/* For any call with a length at that argument, such as i386's `ipc` with SEMTIMEDOP. */
HG_INLINE enum outcome wait_for_timeout(struct call *call, struct timeout timeout) {
    word address = call->words.args[timeout.argument];
    if (!has_track() || !address || !can_read(call, address, timespec_bytes(timeout.is_older)))
        return LET_BY;
    return wait_on_track(call, timeout);
}

/* With no way back to us, a copy has to stay where signals leave it alone. 0 if there is no room.
 */
HG_INLINE word place_in_red_zone(struct call *call, u32 argument) {
#if HG_IS_COMPAT
    return (void)call, (void)argument, 0;
#else
    return call->words.args[argument] = (word)call->red_zone;
#endif
}
