#include "watcher.h"

#include <sys/prctl.h>

#include "../../now.h"
#include "../base/threads.h"
#include "deadlines.h"
#include "leaping.h"
#include "peers.h"
#include "verdict.h"

#define SHORTEST_PAUSE_NS 40000
#define LONGEST_PAUSE_NS (100 * NS_PER_MS)
/* A pause is this part of the time since the last leap, and so adds little to any work. */
#define CALM_PER_PAUSE 8
/* It may pass the longest, so that a large crew which never leaps costs 1 % of a CPU. */
#define PAUSE_PER_COST 100
#define FEW_MEMBERS 64
/* Anything nearer comes sooner by itself. */
#define SHORTEST_LEAP_NS 150000
/* Programs write "for ever" as the longest timeout that they can, which is 68 years or more. */
#define LONGEST_LEAP_NS (50ll * 365 * 86400 * HG_BILLION)

struct watcher {
    struct crew *crew;
    u32 busy_pid;     /* The last that was seen at work. */
    size_t members;   /* At the last look at all. */
    s64 late_ns;      /* When the first late wait is due, or was. */
    s64 alarm_ns;     /* The same, for those that were not yet due at the last look at all. */
    s64 calm_from_ns; /* The last leap. */
};

/* Most looks at a busy crew end here. Only a look at all drops those that have left. */
static bool is_still_busy(struct watcher *watcher) {
    struct member *member = find_member(watcher->crew, watcher->busy_pid);
    if (!member || watcher->late_ns <= now_ns(CLOCK_MONOTONIC) ||
        watcher->crew->members.count > 2 * watcher->members + FEW_MEMBERS)
        return false;
    look_at(watcher->crew, member);
    return is_working(member);
}

static void look_at_all(struct watcher *watcher) {
    watcher->busy_pid = 0;
    FOR_EACH (member, watcher->crew->members) {
        look_at(watcher->crew, member);
        read_waits(member);
        if (is_working(member))
            watcher->busy_pid = member->pid;
    }
    drop_leavers(watcher->crew);
    watcher->members = watcher->crew->members.count;
}

/* One that works or is stopped stays late, in case it goes back to the same wait. */
static void wake_those_due(const struct crew *crew, s64 real_ns) {
    FOR_EACH_HAND (hand, crew)
        if (hand->is_late && hand->due_ns <= real_ns && hand->seen.activity != HG_WORKS &&
            hand->seen.activity != HG_STOPPED && !must_end)
            rouse(hand);
}

/* The channels of a process that has not run are read again only if they seem to hold time back. */
static bool is_held_back(struct crew *crew) {
    bool has_stale = false;
    FOR_EACH (member, crew->members) {
        has_stale |= member->are_channels_read;
        if (!member->are_channels_read) {
            free(member->channels.items);
            member->channels = list_channels(member->pid);
            member->are_channels_read = true;
        }
    }
    if (!awaits_outside(crew, now_ns(CLOCK_MONOTONIC)))
        return false;
    FOR_EACH (member, crew->members)
        member->are_channels_read = false;
    return !has_stale || is_held_back(crew);
}

static bool try_to_leap(struct crew *crew, u64 update_mark) {
    if (!all_wait(crew))
        return false;
    FOR_EACH (member, crew->members)
        read_timers(member);
    s64 due_ns = next_deadline_ns(crew), ahead_ns = due_ns - now_ns(CLOCK_MONOTONIC);
    return ahead_ns >= SHORTEST_LEAP_NS && ahead_ns <= LONGEST_LEAP_NS && timers_can_follow(crew) &&
           !is_held_back(crew) && leap_to(crew, due_ns, update_mark);
}

static void take_turn(struct watcher *watcher) {
    struct crew *crew = watcher->crew;
    enrol_arrivals(crew);
    if (is_still_busy(watcher))
        return;
    u64 update_mark = mark_of_updates();
    look_at_all(watcher);
    bool has_leapt = try_to_leap(crew, update_mark);
    s64 real_ns = now_ns(CLOCK_MONOTONIC);
    wake_those_due(crew, real_ns);
    if (has_leapt)
        watcher->calm_from_ns = now_ns(CLOCK_MONOTONIC);
    watcher->late_ns = next_late_deadline_ns(crew, 0);
    watcher->alarm_ns = next_late_deadline_ns(crew, real_ns);
}

static void pause_after(const struct watcher *watcher, s64 cost_ns) {
    s64 real_ns = now_ns(CLOCK_MONOTONIC);
    s64 longest_ns = cost_ns * PAUSE_PER_COST;
    s64 pause_ns = (real_ns - watcher->calm_from_ns) / CALM_PER_PAUSE;
    longest_ns = longest_ns > LONGEST_PAUSE_NS ? longest_ns : LONGEST_PAUSE_NS;
    pause_ns = pause_ns < longest_ns ? pause_ns : longest_ns;
    pause_ns = pause_ns > SHORTEST_PAUSE_NS ? pause_ns : SHORTEST_PAUSE_NS;
    s64 until_ns = real_ns + pause_ns;
    struct timespec until =
        timespec_of(until_ns < watcher->alarm_ns ? until_ns : watcher->alarm_ns);
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

/* Nobody will wake them once we have gone. */
static void retime_late_waits(struct crew *crew) {
    FOR_EACH (member, crew->members) {
        look_at(crew, member);
        FOR_EACH (hand, member->hands)
            if (hand->is_late)
                rouse(hand);
    }
}

void *watch_crew(void *crew) {
    struct watcher watcher = {.crew = crew, .calm_from_ns = now_ns(CLOCK_MONOTONIC)};
    prctl(PR_SET_TIMERSLACK, 1);
    while (is_idle_timeline(watcher.crew->timeline)) {
        s64 used_ns = now_ns(CLOCK_THREAD_CPUTIME_ID);
        take_turn(&watcher);
        if (must_end || !watcher.crew->members.count)
            return NULL;
        pause_after(&watcher, now_ns(CLOCK_THREAD_CPUTIME_ID) - used_ns);
    }
    retime_late_waits(crew);
    return NULL;
}
