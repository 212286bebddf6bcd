#include "timer_handles.h"

#include <sys/time.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "../../abi/deadlines.h"
#include "../../abi/layout.h"
#include "../../abi/timer_pace.h"
#include "../../now.h"

#define MOST_RACES 8
#define MOST_SLACK_NS (3ll * HG_BILLION)
#define KEPT_SLACK_NS 200000
#define TRIES 3

#define SAVED(handle) timers[(handle)->kind][(handle)->id % HG_TIMERS]

struct handle handle_for(const struct change *change, enum hg_timer_kind kind, u32 id) {
    return (struct handle){change, kind, id, -1, change->injector, 0};
}

static bool is_warped(const struct hg_page *page) {
    return page->lines[page->version & 1].flags & HG_LINE_WARPED;
}

bool is_paced(const struct change *change, const struct running_timer *running,
              const struct hg_timer *saved) {
    bool is_date = hg_is_wall_clock(running->clock) && running->flags & HG_ABSOLUTE_TIME;
    /* The kernel does not always show that a timer was given a length. */
    is_date &= !(saved->flags & HG_ON_TRACK && is_saved_setting(running, saved));
    return has_track(change) &&
           (!is_date || is_warped(&change->page) || is_warped(&change->former));
}

struct timer_clocks clocks_of(const struct change *change) {
    return (struct timer_clocks){&change->former, &change->page,          &change->former_track,
                                 &change->track,  now_ns(CLOCK_REALTIME), now_ns(CLOCK_MONOTONIC)};
}

/* Two clocks cannot be read at once, so the closest pair counts. */
s64 real_lead_ns(u32 clock) {
    s64 least_ns = clock == HG_MONOTONIC ? 0 : HG_LATEST_NS;
    clock = clock == HG_REALTIME_ALARM   ? HG_REALTIME
            : clock == HG_BOOTTIME_ALARM ? HG_BOOTTIME
                                         : clock;
    for (int attempt = 0; attempt < TRIES && least_ns; attempt++) {
        s64 steady_ns = now_ns(CLOCK_MONOTONIC);
        least_ns = hg_least(least_ns, now_ns(clock) - steady_ns);
    }
    return least_ns;
}

struct hg_timer read_saved(const struct handle *handle) {
    struct hg_timer saved = {0};
    bool may_run = !handle->change->injector;
    while (PEEK_STATE(handle->change->target, handle->change->runtime, SAVED(handle), &saved) &&
           saved.changes % 2 && may_run && now_ns(CLOCK_MONOTONIC) < handle->until_ns)
        usleep(100);
    return saved;
}

static void save_timer(const struct handle *handle, const struct hg_timer *timer) {
    const struct change *change = handle->change;
    u64 address = HG_STATE_FIELD(change->runtime->address, SAVED(handle));
    size_t rest_at = offsetof(struct hg_timer, clock);
    poke(change->target, address + rest_at, (char *)timer + rest_at, sizeof(*timer) - rest_at);
    poke(change->target, address, &timer->name, sizeof(timer->name));
}

void save_clock(const struct handle *handle, const struct hg_timer *saved, u32 clock) {
    if (has_track(handle->change) && !saved->name && !saved->changes)
        save_timer(handle, &(struct hg_timer){.name = handle->id + 1, .clock = clock});
}

bool can_stay(const struct handle *handle, const struct running_timer *running,
              const struct hg_timer *saved, struct hg_timer *timer) {
    struct hg_timer kept = *timer;
    kept.slack_ns = is_saved_setting(running, saved) ? hg_least(saved->slack_ns, KEPT_SLACK_NS) : 0;
    if (!runs_as(running, &kept))
        return false;
    *timer = kept;
    if (read_saved(handle).changes == timer->changes)
        save_timer(handle, timer);
    return true;
}

static bool set_itimer(const struct handle *handle, u64 scratch, struct hg_time interval,
                       struct hg_time value) {
    const struct target *target = handle->change->target;
    value = hg_time_of(hg_round_up(hg_span_ns(&value), HG_NS_PER_US));
    s64 wide[] = {interval.sec, interval.nsec / HG_NS_PER_US, value.sec, value.nsec / HG_NS_PER_US};
    s32 narrow[] = {wide[0], wide[1], wide[2], wide[3]};
    return (is_compat(target) ? poke(target, scratch, narrow, sizeof(narrow))
                              : poke(target, scratch, wide, sizeof(wide))) &&
           !INJECT(handle->injector, setitimer, ITIMER_REAL, scratch);
}

static bool set_timer(const struct handle *handle, u32 flags, struct hg_time interval,
                      struct hg_time value) {
    struct hg_time setting[] = {interval, value};
    u64 scratch = handle->change->runtime->address + HG_SCRATCH_AT;
    flags &= HG_ABSOLUTE_TIME | HG_CANCEL_ON_SET;
    if (handle->kind == HG_TIMERFD)
        return !timerfd_settime(handle->file, flags, (const void *)setting, NULL);
    if (handle->kind == HG_ITIMER)
        return set_itimer(handle, scratch, interval, value);
    return poke(handle->change->target, scratch, setting, sizeof(setting)) &&
           !INJECT(handle->injector, timer_settime, handle->id, flags, scratch);
}

/*
 * A length on a wall clock stays one, so that a step of the machine's clock does not move it. But
 * only a time keeps a signal's phase exactly, and can lie in the past for overruns.
 */
static bool takes_length(const struct handle *handle, const struct hg_timer *timer) {
    return handle->kind == HG_ITIMER || (hg_is_wall_clock(timer->clock) &&
                                         (handle->kind == HG_TIMERFD || !timer->real_interval_ns));
}

static bool set_in_real_time(const struct handle *handle, struct hg_timer *timer) {
    struct hg_time interval = hg_time_of(timer->real_interval_ns);
    if (!(timer->flags & HG_ON_TRACK))
        return set_timer(handle, timer->flags, interval, hg_time_of(timer->real_ns));
    if (!takes_length(handle, timer))
        return set_timer(handle, HG_ABSOLUTE_TIME, interval,
                         hg_time_of(timer->real_ns + real_lead_ns(timer->clock)));
    s64 before_ns = now_ns(CLOCK_MONOTONIC);
    timer->real_ns = timer->real_ns > before_ns ? timer->real_ns : before_ns + 1;
    bool is_set = set_timer(handle, 0, interval, hg_time_of(timer->real_ns - before_ns));
    timer->slack_ns = hg_least(now_ns(CLOCK_MONOTONIC) - before_ns, MOST_SLACK_NS) + HG_NS_PER_US;
    return is_set;
}

/* For a setting that has no real times yet. */
static bool set_as_saved(const struct handle *handle, struct hg_timer *timer, s64 latest_ns) {
    const struct change *change = handle->change;
    struct timer_clocks clocks = clocks_of(change);
    if (!(timer->flags & (HG_ABSOLUTE_TIME | HG_ON_TRACK)) || hg_is_zero(&timer->deadline))
        return set_timer(handle, timer->flags, timer->interval, timer->deadline);
    if (timer->flags & HG_ON_TRACK || (has_track(change) && is_warped(&change->page))) {
        time_on(timer, handle->kind, &clocks);
    } else {
        time_by(timer, &change->page, clocks.utc_ns);
        timer->real_ns = hg_least(timer->real_ns, latest_ns);
    }
    return set_in_real_time(handle, timer);
}

/* We may have overwritten a setting that the program made meanwhile, and so make that again. */
static bool settle_races(const struct handle *handle, struct hg_timer *timer, s64 latest_ns) {
    for (int race = 0; race < MOST_RACES; race++) {
        struct hg_timer after = read_saved(handle);
        if (after.changes == timer->changes) {
            save_timer(handle, timer);
            return !race;
        }
        if (after.name != timer->name)
            break;
        *timer = after;
        if (!set_as_saved(handle, timer, latest_ns))
            break;
    }
    return false;
}

bool retime_date(const struct handle *handle, const struct running_timer *running,
                 const struct hg_timer *saved) {
    const struct change *change = handle->change;
    struct hg_timer timer =
        in_private_time(running, saved, &change->former, now_ns(CLOCK_REALTIME));
    s64 latest_ns = change->page.keeps_deadlines ? running->real_ns : HG_LATEST_NS;
    return set_as_saved(handle, &timer, latest_ns) && settle_races(handle, &timer, latest_ns);
}

bool set_paced(const struct handle *handle, struct hg_timer *timer) {
    return set_in_real_time(handle, timer) && settle_races(handle, timer, HG_LATEST_NS);
}
