/* The table of holds: an entry for each held thread, in memory that outlives any one gate. */
#pragma once

#include "scope.h"

#define SLOT_TRIES 8

HG_INLINE struct hg_hold *hold_slot(u32 hold_id) {
    u32 index = hold_id % HG_MAX_HOLDS;
    return bpf_map_lookup_elem(&holds, &index);
}

/* Null once the hold has ended. */
HG_INLINE struct hg_hold *find_hold(u32 hold_id) {
    struct hg_hold *slot = hold_id ? hold_slot(hold_id) : NULL;
    return slot && hg_is_open(slot, hold_id) ? slot : NULL;
}

/* A keeper that has been killed can take milliseconds to reach its exit. */
HG_INLINE bool lives(enum hg_keeper keeper) {
    const struct signal_struct *signals = (void *)shared.keeper_signals[keeper];
    return shared.keepers[keeper] && !(BPF_CORE_READ(signals, flags) & SIGNAL_GROUP_EXIT);
}

/* False when a stopped task could not count on being continued. */
HG_FUNCTION bool gate_will_come(void) {
    u64 since_ns = shared.unanswered_since_ns;
    if (since_ns && (s64)(bpf_ktime_get_ns() - since_ns) > (s64)HG_HOLD_LIMIT_NS)
        return false;
    return lives(HG_GATE) || lives(HG_GUARD) || lives(HG_DAEMON);
}

HG_INLINE void fill_hold(struct hg_hold *slot, u32 hold_id, const struct hg_request *request) {
    slot->made_ns = bpf_ktime_get_ns();
    slot->number = slot->stop = hold_id;
    slot->pid = request->pid;
    slot->tid = request->tid;
    slot->uid = request->uid;
    slot->tracer_tid = request->tracer_tid;
    slot->host_tid = bpf_get_current_pid_tgid();
    slot->kind = request->kind;
    slot->held_by = request->held_by;
    slot->is_announced = slot->takeovers = 0;
    __sync_lock_test_and_set(&slot->state, hold_id);
}

/* For the current task. Only a patch can wait for the next gate. */
HG_FUNCTION u32 add_hold(const struct hg_request *request) {
    if (!gate_will_come() || (!hg_is_patch(request->kind) && !lives(HG_GATE)))
        return 0;
    for (u32 attempt = 0; attempt < SLOT_TRIES; attempt++) {
        u32 hold_id = __sync_fetch_and_add(&shared.last_hold_id, 1);
        struct hg_hold *slot = hold_slot(hold_id);
        if (!slot || hold_id < HG_FIRST_HOLD_ID ||
            __sync_val_compare_and_swap(&slot->state, HG_HOLD_FREE, HG_HOLD_FILLING))
            continue;
        if (!shared.unanswered_since_ns)
            shared.unanswered_since_ns = bpf_ktime_get_ns();
        fill_hold(slot, hold_id, request);
        return hold_id;
    }
    return 0;
}

/* Unless a gate thread has claimed it. */
HG_INLINE void withdraw_hold(u32 hold_id) {
    struct hg_hold *slot = hold_slot(hold_id);
    if (slot && hold_id)
        __sync_val_compare_and_swap(&slot->state, hold_id, HG_HOLD_FREE);
}
