#include "verdict.h"

bool all_wait(const struct crew *crew) {
    FOR_EACH_HAND (hand, crew)
        if (hand->seen.activity == HG_WORKS ||
            (hand->seen.activity == HG_WAITS_A_WHILE && !hand->has_wait))
            return false;
    return true;
}

s64 next_deadline_ns(const struct crew *crew) {
    s64 next_ns = NEVER;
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
