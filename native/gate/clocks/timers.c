#include "timers.h"

#include <errno.h>
#include <stdlib.h>

#include "../../now.h"
#include "../base/locks.h"
#include "../files/board.h"
#include "../files/tracks.h"
#include "../kernel/maps.h"
#include "timer_files.h"
#include "timer_handles.h"
#include "timer_signals.h"

#define MOST_NOTICE_NS (5000 * NS_PER_MS)

void retime_timers(const struct change *change) {
    u32 signal_kinds = HG_HAS_POSIX_TIMERS | (has_track(change) ? HG_HAS_ITIMER : 0);
    if (change->timer_kinds & HG_HAS_TIMERFDS)
        retime_timerfds(change);
    if (change->timer_kinds & signal_kinds)
        retime_signal_timers(change);
}

/* Gives false when there is nothing to follow. */
typedef bool find_change(struct change *change, u32 former_track);

static void follow(const struct target *target, u32 timer_kinds, find_change *find,
                   u32 former_track) {
    struct change change = {.target = target, .timer_kinds = timer_kinds};
    struct process_lock lock;
    struct runtime runtime;
    if (!lock_process(&lock, target->process.pid))
        return report_fault(target->process.pid, HG_GATE_LATE);
    change.runtime = &runtime;
    if (find_runtime(target, &runtime) && find(&change, former_track))
        retime_timers(&change);
    unlock_process(&lock);
}

static void follow_thread(u32 pid, u32 tid, u32 timer_kinds, find_change *find, u32 former_track) {
    struct target target;
    if (!open_target(&target, pid, tid))
        return;
    follow(&target, timer_kinds, find, former_track);
    close_target(&target);
}

/* A new gate cannot tell what the last one had done. */
static bool find_update(struct change *change, u32 unused) {
    (void)unused;
    return copy_page(page_of(change->runtime), &change->page, &change->former) |
           copy_track(track_of(change->runtime), &change->track, &change->former_track) |
           !shared->retime_since_ns;
}

static bool find_new_pace(struct change *change, u32 unused) {
    find_update(change, unused);
    const struct hg_track *track = &change->track, *former = &change->former_track;
    bool is_new = !hg_has_same_rate(&hg_course_of(track, track->version)->line,
                                    &hg_course_of(former, former->version)->line);
    change->former = change->page, change->former_track = change->track;
    return is_new;
}

/* A new program may join a track that is far from its last, and no time passes by that. */
static bool find_start(struct change *change, u32 former_track) {
    find_update(change, 0);
    copy_track(former_track, &(struct hg_track){0}, &change->former_track);
    align_track(&change->former_track, &change->track, now_ns(CLOCK_MONOTONIC));
    change->keeps_dates = true;
    return has_track(change);
}

void follow_change(const struct target *target, u32 timer_kinds) {
    follow(target, timer_kinds, find_update, 0);
}

bool await_new_paces(s64 since_ns) {
    s64 last_ns = since_ns;
    for (u32 index = 1; index < board->tracks_used; index++) {
        const struct hg_track *track = &board->tracks[index];
        s64 from_ns = hg_course_of(track, track->version)->line.from_ns;
        if (track->role != HG_TRACK_FREE && from_ns > last_ns &&
            from_ns < since_ns + MOST_NOTICE_NS)
            last_ns = from_ns;
    }
    struct timespec until = timespec_of(last_ns);
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
        continue;
    return last_ns > since_ns;
}

void follow_new_pace(const struct hg_thread *thread) {
    if (thread->flags & HG_HAS_TIMERS)
        follow_thread(thread->pid, thread->tid, thread->flags, find_new_pace, 0);
}

void follow_start(u32 pid, u32 former_track) {
    if (next_expiry(pid) != HG_LATEST_NS)
        follow_thread(pid, pid, HG_HAS_TIMERS, find_start, former_track);
}

s64 next_expiry(u32 tid) {
    size_t bytes;
    struct hg_listed_timer *timers =
        iterate(HG_PROGRAM_list_timers, (struct walk){.tid = tid}, &bytes);
    s64 real_ns = bytes ? timers[bytes / sizeof(*timers) - 1].real_ns : HG_LATEST_NS;
    free(timers);
    return real_ns;
}
