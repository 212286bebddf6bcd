/* Setting one timer of a process again, while the process may be setting it too. */
#pragma once

#include "timer_math.h"
#include "timer_change.h"

/* A timerfd is set through a copy of its descriptor, and the other kinds only from inside. */
struct handle {
    const struct change *change;
    enum hg_timer_kind kind;
    u32 id;
    int file;
    struct injector *injector;
    s64 until_ns; /* The process can make us wait for its setting until then. */
};

struct handle handle_for(const struct change *change, enum hg_timer_kind kind, u32 id);

static inline bool has_track(const struct change *change) {
    return change->track.role != HG_TRACK_FREE;
}

/* False for a timer that keeps the machine's pace, and for a date on a clock that is not warped. */
bool is_paced(const struct change *change, const struct running_timer *running,
              const struct hg_timer *saved);

struct timer_clocks clocks_of(const struct change *change);

/* By how much a real clock is ahead of the monotonic one. */
s64 real_lead_ns(u32 clock);

struct hg_timer read_saved(const struct handle *handle);

/* Tells the runtime the clock of a timer that it did not see being made. */
void save_clock(const struct handle *handle, const struct hg_timer *saved, u32 clock);

/* True when the kernel's setting will do for `timer`, which is then saved. */
bool can_stay(const struct handle *handle, const struct running_timer *running,
              const struct hg_timer *saved, struct hg_timer *timer);

/* These two give false when the program has set the timer meanwhile, as that setting stands. */

/* For a date that is not paced. `saved` was read before the kernel's state. */
bool retime_date(const struct handle *handle, const struct running_timer *running,
                 const struct hg_timer *saved);

/* For one whose real times have been filled in. */
bool set_paced(const struct handle *handle, struct hg_timer *timer);
