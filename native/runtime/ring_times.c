#include "ring_times.h"

#include "../abi/deadlines.h"
#include "../abi/wait.h"
#include "ring_clocks.h"
#include "ring_duties.h"

HG_INLINE s64 bounded(s64 ns) {
    return ns < 0 ? 0 : ns < HG_LATEST_NS ? ns : HG_LATEST_NS;
}

/* For a guess or a bound, after read_real_clocks. */
static OUT_OF_LINE struct hg_time rough_now(const struct ring *ring, u32 clock) {
    const struct hg_track *track = current_track();
    struct hg_time now = hg_time_of(clock == HG_REALTIME ? ring->wall_ns : ring->now_ns);
    if (clock == HG_REALTIME)
        hg_apply_line(line_of(look_at_clock()), &now);
    else if (has_track())
        now = hg_read_track(track, NOW(track->version), clock, ring->now_ns);
    return now;
}

static OUT_OF_LINE bool looks_like_date(struct ring *ring, const struct hg_time *deadline) {
    if (!has_track() && deadline->sec >= HG_SURELY_A_DATE_SEC)
        return true;
    read_real_clocks(ring);
    s64 from_uptime = __builtin_llabs(deadline->sec - rough_now(ring, HG_MONOTONIC).sec);
    return __builtin_llabs(deadline->sec - rough_now(ring, HG_REALTIME).sec) < from_uptime;
}

/* An update names no clock: the timeout keeps the one that it had. */
HG_INLINE u32 clock_of(struct ring *ring, const struct patch *patch) {
    u32 flags = patch->timeout_flags;
    if (patch->timeout.kind != TIMEOUT_UPDATE)
        return flags & IORING_TIMEOUT_REALTIME   ? HG_REALTIME
               : flags & IORING_TIMEOUT_BOOTTIME ? HG_BOOTTIME
                                                 : HG_MONOTONIC;
    const struct ring_timeout *former = find_timeout_in(ring, patch->timeout.user_data);
    if (former)
        return former->named_clock;
    return ring->has_wall_timeouts && looks_like_date(ring, &patch->time) ? HG_REALTIME
                                                                          : HG_MONOTONIC;
}

/* For a clock that stands still: how far the deadline is ahead of it. */
static OUT_OF_LINE s64 private_ns_left(const struct ring *ring,
                                       const struct ring_timeout *timeout) {
    struct hg_time now = rough_now(ring, timeout->clock);
    return bounded(hg_ns_of(timeout->deadline.sec - now.sec, timeout->deadline.nsec - now.nsec));
}

HG_INLINE void set_deadline(struct ring_timeout *timeout, const struct patch *patch) {
    if (patch->timeout_flags & IORING_TIMEOUT_ABS || patch->time.sec >= HG_NEVER_SEC) {
        timeout->deadline = patch->time;
        return;
    }
    read_steady(HG_MONOTONIC, &timeout->deadline);
    timeout->deadline.sec += patch->time.sec;
    hg_add_ns(&timeout->deadline, patch->time.nsec);
}

static OUT_OF_LINE s64 real_length_ns(const struct hg_time *length) {
    const struct hg_track *track = current_track();
    const struct hg_line *line = &hg_course_of(track, NOW(track->version))->line;
    return length->sec >= HG_NEVER_SEC ? HG_LATEST_NS : hg_real_span(line, length);
}

/* A length that starts later, or repeats, is scaled as a whole. */
static OUT_OF_LINE void give_kernel_time(struct patch *patch) {
    const struct ring_timeout *timeout = &patch->timeout;
    s64 ns = timeout->kernel_ns;
    if (patch->timeout_flags & IORING_TIMEOUT_ABS) {
        if (ns < HG_LATEST_NS && timeout->named_clock != HG_MONOTONIC) {
            ns -= real_ns(HG_MONOTONIC);
            ns += real_ns(timeout->named_clock);
        }
    } else if (timeout->kind != FIXED_TIMEOUT && timeout->kind != TIMEOUT_UPDATE) {
        ns -= real_ns(HG_MONOTONIC);
    } else if (timeout->due_ns < HG_LATEST_NS) {
        ns = real_length_ns(&patch->time);
    } else if (ns < HG_LATEST_NS) {
        return;
    }
    patch->time = hg_time_of(bounded(ns));
}

HG_INLINE bool can_wait_for_resume(const struct call *call, struct ring *ring,
                                   const struct ring_timeout *timeout) {
    if (timeout->kind == TIMEOUT_UPDATE)
        timeout = find_timeout_in(ring, timeout->user_data);
    return timeout && timeout->kind != FIXED_TIMEOUT && ring->is_waited_on &&
           can_end_timeouts(call, ring);
}

HG_INLINE bool is_stopped(u32 clock) {
    const struct hg_track *track = current_track();
    return hg_is_frozen(clock == HG_REALTIME ? line_of(look_at_clock())
                                             : &hg_course_of(track, NOW(track->version))->line);
}

/* A change meanwhile is taken in by the next review, like any other. */
static OUT_OF_LINE void set_due_time(const struct ring *ring, struct ring_timeout *timeout) {
    timeout->due_ns = due_time(ring, timeout);
}

/*
 * On a paused clock a timeout is given no end only if we can give it one later. Otherwise it takes
 * its own length. Without a track, only dates are translated.
 */
void translate_timeouts(const struct call *call, struct ring *ring) {
    for (struct patch *patch = ring->patches; patch < ring->patches + ring->patch_count; patch++) {
        struct ring_timeout *timeout = &patch->timeout;
        if (timeout->kind == NO_TIMEOUT)
            continue;
        timeout->named_clock = clock_of(ring, patch);
        timeout->clock =
            patch->timeout_flags & IORING_TIMEOUT_ABS ? timeout->named_clock : HG_MONOTONIC;
        if (timeout->clock != HG_REALTIME && !has_track()) {
            timeout->clock = NO_PRIVATE_CLOCK;
            continue;
        }
        set_deadline(timeout, patch);
        read_real_clocks(ring);
        set_due_time(ring, timeout);
        timeout->kernel_ns = timeout->due_ns;
        if (timeout->due_ns >= HG_LATEST_NS && is_stopped(timeout->clock) &&
            !can_wait_for_resume(call, ring, timeout)) {
            timeout->kernel_ns = bounded(private_ns_left(ring, timeout) + ring->now_ns);
            if (timeout->kind == FIXED_TIMEOUT)
                note_slip();
        }
        give_kernel_time(patch);
    }
}
