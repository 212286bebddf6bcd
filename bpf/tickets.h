/* Each held thread has a ticket, in memory that outlives any one gate (gate/tickets.c). */
#pragma once

#include "scope.h"

#define TICKET_TRIES 8

HG_INLINE struct hg_ticket *ticket_slot(u32 ticket) {
    u32 index = ticket % HG_TICKETS;
    return bpf_map_lookup_elem(&tickets, &index);
}

/* Null once the hold has ended. */
HG_INLINE struct hg_ticket *open_ticket(u32 ticket) {
    struct hg_ticket *slot = ticket ? ticket_slot(ticket) : NULL;
    return slot && hg_is_open(slot, ticket) ? slot : NULL;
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

HG_INLINE void fill_ticket(struct hg_ticket *slot, u32 ticket, const struct hg_request *request) {
    slot->made_ns = bpf_ktime_get_ns();
    slot->number = slot->stop = ticket;
    slot->pid = request->pid;
    slot->tid = request->tid;
    slot->uid = request->uid;
    slot->tracer_tid = request->tracer_tid;
    slot->host_tid = bpf_get_current_pid_tgid();
    slot->kind = request->kind;
    slot->hold = request->hold;
    slot->is_announced = slot->takeovers = 0;
    __sync_lock_test_and_set(&slot->state, ticket);
}

/* For the current task. Only a patch can wait for the next gate. */
HG_FUNCTION u32 take_ticket(const struct hg_request *request) {
    if (!gate_will_come() || (!hg_is_patch(request->kind) && !lives(HG_GATE)))
        return 0;
    for (u32 attempt = 0; attempt < TICKET_TRIES; attempt++) {
        u32 ticket = __sync_fetch_and_add(&shared.last_ticket, 1);
        struct hg_ticket *slot = ticket_slot(ticket);
        if (!slot || ticket < HG_FIRST_TICKET ||
            __sync_val_compare_and_swap(&slot->state, HG_TICKET_FREE, HG_TICKET_FILLING))
            continue;
        if (!shared.unanswered_since_ns)
            shared.unanswered_since_ns = bpf_ktime_get_ns();
        fill_ticket(slot, ticket, request);
        return ticket;
    }
    return 0;
}

/* Unless a gate thread has claimed it. */
HG_INLINE void withdraw_ticket(u32 ticket) {
    struct hg_ticket *slot = ticket_slot(ticket);
    if (slot && ticket)
        __sync_val_compare_and_swap(&slot->state, ticket, HG_TICKET_FREE);
}
