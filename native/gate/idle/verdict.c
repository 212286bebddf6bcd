#include "verdict.h"

bool all_wait(const struct crew *crew) {
    FOR_EACH_HAND (hand, crew)
        if (hand->seen.activity == HG_WORKS ||
            (hand->seen.activity == HG_WAITS_A_WHILE && !hand->has_wait))
            return false;
    return true;
}

/* One that the last leap did not move would otherwise be leapt to over and over. */
static bool has_fixed_timer(const struct member *member) {
    if (member->timer_ns >= NEVER)
        return false;
    FOR_EACH (hand, member->hands)
        if (hand->seen.is_traced && hand->seen.timer_kinds & ~HG_HAS_TIMERFDS)
            return true;
    return member->timer_ns == member->leapt_timer_ns;
}

bool timers_can_follow(const struct crew *crew) {
    FOR_EACH (member, crew->members)
        if (has_fixed_timer(member))
            return false;
    return true;
}

s64 next_deadline_ns(const struct crew *crew) {
    s64 next_ns = NEVER;
    FOR_EACH (member, crew->members)
        next_ns = member->timer_ns < next_ns ? member->timer_ns : next_ns;
    FOR_EACH_HAND (hand, crew)
        if (hand->seen.activity != HG_STOPPED && hand->due_ns < next_ns)
            next_ns = hand->due_ns;
    return next_ns;
}

s64 next_late_deadline_ns(const struct crew *crew, s64 from_ns) {
    s64 next_ns = NEVER;
    FOR_EACH_HAND (hand, crew)
        if (hand->is_late && hand->due_ns >= from_ns && hand->due_ns < next_ns)
            next_ns = hand->due_ns;
    return next_ns;
}
