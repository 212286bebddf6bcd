#include "deadlines.h"

#include <string.h>

#include "../../now.h"
#include "../clocks/retime.h"
#include "../clocks/timers.h"
#include "../files/board.h"
#include "../files/tracks.h"

static s64 due_ns_of(const struct hand *hand) {
    const struct hg_wait *wait = &hand->wait;
    if (wait->deadline.sec >= HG_NEVER_SEC || wait->deadline.sec < 0 ||
        (u64)wait->deadline.nsec >= HG_BILLION)
        return NEVER;
    if (!hg_is_wall_clock(wait->clock)) {
        struct hg_track track, former;
        copy_track(hand->seen.track, &track, &former);
        return hg_track_deadline(&track, track.version, wait->clock, wait->deadline);
    }
    struct hg_page page, former;
    copy_page(hand->seen.page, &page, &former);
    s64 monotonic_ns = now_ns(CLOCK_MONOTONIC), real_ns = now_ns(CLOCK_REALTIME);
    struct hg_time deadline = wait->deadline;
    deadline.sec -= hg_lead_sec(&page, wait->clock);
    s64 reached_ns = hg_real_deadline(&page, page.version, HG_REALTIME, &deadline, real_ns);
    return reached_ns >= HG_LATEST_NS ? NEVER
           : reached_ns < real_ns     ? monotonic_ns
                                      : reached_ns - real_ns + monotonic_ns;
}

static void read_wait(struct hand *hand) {
    const struct hg_member_thread *seen = &hand->seen;
    struct hg_process process = {.runtime = seen->runtime,
                                 .flags = seen->is_compat ? HG_COMPAT : 0};
    struct hg_wait wait = {0};
    hand->has_wait = seen->runtime && find_wait(&process, seen->tid, seen->sp, &wait);
    hand->is_late &= hand->has_wait && !memcmp(&wait, &hand->wait, sizeof(wait));
    hand->wait = wait;
    hand->is_wait_read = true;
}

void read_waits(struct member *member) {
    FOR_EACH (hand, member->hands) {
        if (hand->seen.activity != HG_WORKS && !hand->is_wait_read)
            read_wait(hand);
        hand->due_ns = hand->has_wait ? due_ns_of(hand) : NEVER;
    }
}

static const struct hg_member_thread *keeper_of_timers(const struct member *member) {
    FOR_EACH (hand, member->hands)
        if (hand->seen.timer_kinds)
            return &hand->seen;
    return NULL;
}

bool has_timers(const struct member *member) {
    return keeper_of_timers(member);
}

void read_timers(struct member *member) {
    const struct hg_member_thread *thread = keeper_of_timers(member);
    member->timer_ns = thread && thread->activity != HG_STOPPED ? next_expiry(thread->tid) : NEVER;
}

void set_timers_again(const struct member *member) {
    const struct hg_member_thread *thread = keeper_of_timers(member);
    struct target target;
    if (!thread || !open_target(&target, thread->pid, thread->tid))
        return;
    follow_change(&target, thread->timer_kinds);
    close_target(&target);
}

void rouse(const struct hand *hand) {
    const struct hg_member_thread *seen = &hand->seen;
    if (seen->activity == HG_WORKS)
        retime_thread(
            &(struct hg_thread){.pid = seen->pid, .tid = seen->tid, .flags = HG_IS_RUNNING});
    else
        interrupt_thread(seen->pid, seen->tid, seen->sp);
}
