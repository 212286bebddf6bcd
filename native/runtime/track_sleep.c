#include "track_sleep.h"

#define LONGEST_SLEEP_NS (2000000000ll * HG_BILLION)
#define STALE -1

/* Marks the wait, and gives the real time. All arithmetic is out of line, to spare the stack. */
HG_INLINE s64 look_at_track(struct hg_wait *wait) {
    wait->mark = change_mark();
    return real_ns(HG_MONOTONIC);
}

/* The track has changed since that look, or was being changed at the time. */
HG_INLINE bool is_stale(const struct hg_wait *wait, s64 now_ns) {
    const struct hg_track *track = current_track();
    return (NOW(track->version) & 1 && (u64)now_ns < NOW(track->held_until_ns)) ||
           wait->mark != change_mark();
}

/* Adds the private time to the deadline, or takes it away. False if the look was stale. */
static OUT_OF_LINE bool shift_by_present(struct hg_wait *wait, s64 now_ns, int sign) {
    const struct hg_track *track = current_track();
    struct hg_time now = hg_read_track(track, NOW(track->version), wait->clock, now_ns);
    if (is_stale(wait, now_ns))
        return false;
    wait->deadline.sec += sign * now.sec;
    hg_add_ns(&wait->deadline, sign * now.nsec);
    return true;
}

/* A first track starts out as the machine's time, so the kernel's expiry is a private one. */
bool begin_wait(const struct call *call, struct hg_wait *wait) {
    s64 expiry_ns = call->site_flags & HG_SITE_TAKEN_OVER ? ((const s64 *)call)[-1] : 0;
    wait->clock = HG_MONOTONIC;
    if (wait->deadline.sec >= HG_NEVER_SEC)
        return false;
    if (expiry_ns) {
        wait->deadline = hg_time_of(expiry_ns);
        return true;
    }
    if (!wait->deadline.sec && !wait->deadline.nsec)
        return false;
    while (!shift_by_present(wait, look_at_track(wait), 1))
        continue;
    return true;
}

HG_INLINE s64 within(s64 ns, s64 longest_ns) {
    return ns < 0 ? 0 : ns < longest_ns ? ns : longest_ns;
}

static OUT_OF_LINE s64 time_from(struct hg_wait *wait, s64 now_ns) {
    const struct hg_track *track = current_track();
    s64 ns = hg_track_deadline(track, NOW(track->version), wait->clock, wait->deadline) - now_ns;
    ns = within(ns, state.head.is_sliced ? SLICE_NS : LONGEST_SLEEP_NS);
    wait->due_ns = now_ns + ns;
    return is_stale(wait, now_ns) ? STALE : ns;
}

s64 time_to_sleep(struct hg_wait *wait) {
    s64 ns;
    while ((ns = time_from(wait, look_at_track(wait))) == STALE)
        continue;
    return ns;
}

void end_wait(struct hg_wait *wait) {
    while (!shift_by_present(wait, look_at_track(wait), -1))
        continue;
    if (wait->deadline.sec < 0)
        wait->deadline = (struct hg_time){0};
}

static OUT_OF_LINE s64 whole_time_from(struct hg_wait *wait, s64 now_ns) {
    s64 until_ns = reach_steady(wait->clock, &wait->deadline);
    if (until_ns < HG_LATEST_NS)
        return is_stale(wait, now_ns) ? STALE : within(until_ns - now_ns, LONGEST_SLEEP_NS);
    if (!shift_by_present(wait, now_ns, -1))
        return STALE;
    return within(hg_ns_of(wait->deadline.sec, wait->deadline.nsec), LONGEST_SLEEP_NS);
}

s64 time_to_sleep_once(struct hg_wait *wait) {
    s64 ns;
    while ((ns = whole_time_from(wait, look_at_track(wait))) == STALE)
        continue;
    return ns;
}
