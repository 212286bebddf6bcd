/* What a timer that is running should be set to on another clock. All input may be hostile. */
#pragma once

#include "../../abi/board.h"
#include "../../abi/runtime.h"

/* As the kernel has it. */
struct running_timer {
    u32 id, clock, flags;
    s64 real_ns, interval_ns;
    s64 steady_ns; /* The same expiry on the monotonic clock. */
    s64 doubt_ns;  /* By how much sooner both may be. */
    u64 owed;      /* Expiries before that one, which a signal has yet to report. */
};

/* Its next expiry in private time: by the saved setting if it fits, or else the former clock. */
struct hg_timer in_private_time(const struct running_timer *running, const struct hg_timer *saved,
                                const struct hg_page *former, s64 now_ns);

/* Fills in its real times. */
void time_by(struct hg_timer *timer, const struct hg_page *page, s64 now_ns);

/* True when the time jumps, and does not just change its pace or pass by `skipped`. */
bool is_step(const struct hg_page *former, const struct hg_page *page, s64 now_ns,
             struct hg_time skipped);

/* The rest is for a process that has a track. */

struct timer_clocks {
    const struct hg_page *former, *page;
    const struct hg_track *former_track, *track;
    s64 utc_ns, steady_ns; /* The real time. */
};

/* How far the track has jumped. */
struct hg_time time_skipped(const struct timer_clocks *clocks);

/* Has `former` read as `track` does at that moment, at its own pace. */
void align_track(struct hg_track *former, const struct hg_track *track, s64 steady_ns);

/* True when `saved` is the setting that the kernel has. */
bool is_saved_setting(const struct running_timer *running, const struct hg_timer *saved);

/* As in_private_time, for the first expiry that the program has not been told of. */
struct hg_timer recall_timer(const struct running_timer *running, const struct hg_timer *saved,
                             const struct timer_clocks *clocks);

/* Moves a periodic timer past the present, and gives the number of expiries on the way. */
u64 pass_expiries(struct hg_timer *timer, const struct timer_clocks *clocks);

/* Moves it back to the first expiry that the gate's signal stood for. */
void undo_signal(struct hg_timer *timer);

/* Fills in its real times. */
void time_on(struct hg_timer *timer, enum hg_timer_kind kind, const struct timer_clocks *clocks);

/* The same for a POSIX timer that is overdue. True when the kernel can count its overruns. */
bool time_in_the_past(struct hg_timer *timer, const struct timer_clocks *clocks);

/* When HourGlass is going, a date comes no later than it would have on its clock. */
void keep_deadline(struct hg_timer *timer, const struct timer_clocks *clocks);

/* True when the kernel's setting will do for it. */
bool runs_as(const struct running_timer *running, const struct hg_timer *timer);
