#include "leaping.h"

#include <pthread.h>

#include "../../now.h"
#include "../base/threads.h"
#include "../clocks/leap.h"
#include "../files/tracks.h"
#include "../kernel/maps.h"
#include "deadlines.h"

/* A walk over more is too long to shut everything else out of a CPU for. */
#define MOST_THREADS_IN_REAL_TIME 2000
#define STALL_NS (300 * NS_PER_MS)
#define MOST_STALLS 2
#define LONG_TURN_NS (50 * NS_PER_MS)
#define REST_PER_TURN 4

/* No look sees all at one instant. But if none has run between two, all waited in between. */
static bool has_stayed_still(struct crew *crew) {
    FOR_EACH (member, crew->members)
        if (!look_at(crew, member))
            return false;
    return !has_arrivals(&crew->place);
}

static size_t count_threads(const struct crew *crew) {
    size_t count = 0;
    FOR_EACH (member, crew->members)
        count += member->hands.count;
    return count;
}

/* Whoever is woken from outside between the look and the leap is leapt over, so that is kept short.
 */
static bool confirm_and_leap(struct crew *crew, s64 due_ns) {
    struct hg_track track, former;
    bool is_small = count_threads(crew) <= MOST_THREADS_IN_REAL_TIME;
    if (is_small)
        begin_burst();
    bool may_leap = keeps_normal_pace(crew->timeline) && has_stayed_still(crew);
    s64 ns = due_ns - now_ns(CLOCK_MONOTONIC);
    if (may_leap && ns > 0)
        leap(crew->timeline, ns);
    if (is_small)
        end_burst();
    FOR_EACH_HAND (hand, crew)
        if (copy_track(hand->seen.track, &track, &former))
            return true;
    return false;
}

typedef LIST_OF(pthread_t) threads;

static void *set_timers(void *member) {
    set_timers_again(member);
    return NULL;
}

/* A process can stall this, so each has a thread that can be left behind. Gives those that were. */
static threads set_all_timers(const struct crew *crew) {
    threads stalled = {0};
    FOR_EACH (member, crew->members) {
        if (!has_timers(member))
            continue;
        struct timespec limit = timespec_of(now_ns(CLOCK_MONOTONIC) + STALL_NS);
        pthread_t setter;
        if (stalled.count == MOST_STALLS || !start_joinable_thread(&setter, set_timers, member)) {
            report_fault(member->pid, HG_GATE_LATE);
        } else if (pthread_clockjoin_np(setter, NULL, CLOCK_MONOTONIC, &limit)) {
            report_fault(member->pid, HG_GATE_LATE);
            APPEND(stalled, setter);
        }
    }
    return stalled;
}

/* One that has run since we confirmed may have timed a new wait by the time before the leap. */
static void mark_late(struct member *member) {
    FOR_EACH (hand, member->hands)
        if (!hand->is_wait_read && hand->seen.timeline)
            rouse(hand);
    read_waits(member);
    FOR_EACH (hand, member->hands)
        hand->is_late = hand->has_wait;
}

/* It ends the leaping. A crew that has kept the others from it for long then gives them a turn. */
static void follow_leap(struct crew *crew) {
    s64 began_ns = now_ns(CLOCK_MONOTONIC);
    enrol_arrivals(crew);
    FOR_EACH (member, crew->members) {
        member->leapt_timer_ns = member->timer_ns;
        look_at(crew, member);
    }
    threads stalled = set_all_timers(crew);
    end_leaping();
    s64 ended_ns = now_ns(CLOCK_MONOTONIC), held_ns = ended_ns - began_ns;
    if (held_ns > LONG_TURN_NS)
        crew->rests_until_ns = ended_ns + REST_PER_TURN * held_ns;
    FOR_EACH (setter, stalled)
        pthread_join(*setter, NULL);
    free(stalled.items);
    FOR_EACH (member, crew->members)
        mark_late(member);
}

bool leap_to(struct crew *crew, s64 due_ns, u64 update_mark) {
    if (now_ns(CLOCK_MONOTONIC) < crew->rests_until_ns || !begin_leaping(crew->timeline))
        return false;
    bool has_leapt = update_mark == mark_of_updates() && confirm_and_leap(crew, due_ns);
    if (has_leapt)
        follow_leap(crew);
    else
        end_leaping();
    return has_leapt;
}
