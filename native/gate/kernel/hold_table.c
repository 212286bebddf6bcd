#include "hold_table.h"

#include <signal.h>
#include <time.h>

#include "../../now.h"
#include "../base/backoff.h"
#include "../base/log.h"
#include "maps.h"
#include "sigcont_pipes.h"

/* A request that has outlived this many gates may be what kills them. */
#define MOST_TAKEOVERS 8

#define FOR_EACH_OPEN(slot)                                                                        \
    for (volatile struct hg_hold *slot = holds; slot < holds + HG_MAX_HOLDS; slot++)               \
        if (slot->state > HG_HOLD_FILLING)

static volatile struct hg_hold *holds;

void open_hold_table(void) {
    holds = map_memory(HG_MAP_holds, HG_MAX_HOLDS * sizeof(*holds));
}

static volatile struct hg_hold *slot_of(const struct hg_request *request) {
    return &holds[request->hold_id % HG_MAX_HOLDS];
}

bool claim_hold(const struct hg_request *request) {
    shared->unanswered_since_ns = 0;
    if (request->held_by == HG_NOT_HELD)
        return true;
    if (!__sync_bool_compare_and_swap(&slot_of(request)->state, request->hold_id, HG_HOLD_CLAIMED))
        return false;
    aim_sigcont_pipe(request->hold_id, request->pid);
    return true;
}

void mark_seized(const struct hg_request *request) {
    __sync_bool_compare_and_swap(&slot_of(request)->state, HG_HOLD_CLAIMED, HG_HOLD_SEIZED);
}

bool stop_is_to_come(const struct hg_request *request) {
    return slot_of(request)->stop == request->hold_id;
}

/* True when one was sent. A SIGCONT undoes only a stop that has arrived, so this waits for that. */
static bool forbid_stop_on(volatile struct hg_hold *slot, u32 hold_id) {
    struct backoff backoff = {0};
    if (!hg_forbid_stop(slot, hold_id))
        return false;
    while (slot->stop == HG_STOP_SENDING && pause_briefly(&backoff))
        continue;
    return slot->stop != HG_NO_STOP;
}

bool forbid_stop(const struct hg_request *request) {
    return hg_is_open(slot_of(request), request->hold_id) &&
           forbid_stop_on(slot_of(request), request->hold_id);
}

bool stop_stands(const struct hg_request *request) {
    return slot_of(request)->stop != HG_STOP_UNDONE;
}

void answer_for_other_stops(const struct hg_request *request) {
    FOR_EACH_OPEN (slot)
        if (slot->pid == request->pid && slot->state == HG_HOLD_SEIZED && slot != slot_of(request))
            __sync_bool_compare_and_swap(&slot->stop, HG_STOP_SENT, HG_STOP_UNDONE);
}

void free_hold(const struct hg_request *request) {
    volatile struct hg_hold *slot = slot_of(request);
    aim_sigcont_pipe(request->hold_id, 0);
    if (hg_is_open(slot, request->hold_id))
        slot->state = HG_HOLD_FREE;
}

bool is_held(u32 tid) {
    FOR_EACH_OPEN (slot)
        if (slot->tid == tid)
            return true;
    return false;
}

bool awaits_seizure(u32 pid) {
    FOR_EACH_OPEN (slot)
        if (slot->pid == pid && slot->state != HG_HOLD_SEIZED && slot->held_by == HG_HELD_BY_STOP)
            return true;
    return false;
}

bool read_hold(u32 hold_id, struct hg_request *request) {
    *request = hg_request_on(&holds[hold_id % HG_MAX_HOLDS]);
    return hold_id && hg_is_open(slot_of(request), hold_id);
}

bool any_hold_is_open(void) {
    FOR_EACH_OPEN (slot)
        return true;
    return false;
}

static void release(volatile struct hg_hold *slot) {
    struct hg_request request = hg_request_on(slot);
    if (forbid_stop_on(slot, request.hold_id) && !kill(request.pid, SIGCONT))
        __sync_fetch_and_add(&shared->visible_stops, 1);
    __sync_fetch_and_add(&shared->late_holds, 1);
    free_hold(&request);
}

/* A patch can be made again. A correction cannot: its request has gone with its gate. */
void take_over_holds(void) {
    FOR_EACH_OPEN (slot) {
        if (hg_is_patch(slot->kind) && slot->takeovers++ < MOST_TAKEOVERS)
            slot->state = slot->number;
        else
            release(slot);
    }
}

static bool is_older(const volatile struct hg_hold *slot, s64 age_ns) {
    return now_ns(CLOCK_MONOTONIC) - (s64)slot->made_ns >= age_ns;
}

static bool is_its_process_gone(const struct hg_request *request) {
    struct hg_process process;
    return !find_process(request->pid, &process) ||
           (hg_is_patch(request->kind) && !process.hold_id);
}

/* A correction's request has been lost, so its thread is only let go. */
void visit_unclaimed(s64 older_than_ns, void (*visit)(const struct hg_request *request)) {
    FOR_EACH_OPEN (slot) {
        struct hg_request request = hg_request_on(slot);
        if (slot->state != request.hold_id || !is_older(slot, older_than_ns))
            continue;
        if (is_its_process_gone(&request) && is_older(slot, HG_BILLION)) {
            if (claim_hold(&request))
                free_hold(&request);
        } else if (hg_is_patch(request.kind)) {
            visit(&request);
        } else if (is_older(slot, HG_BILLION) && claim_hold(&request)) {
            report_fault(request.pid, HG_GATE_LATE);
            release(slot);
        }
    }
}

void release_unserved(s64 older_than_ns) {
    u32 released = 0;
    FOR_EACH_OPEN (slot)
        if (is_older(slot, older_than_ns)) {
            release(slot);
            released++;
        }
    if (released)
        say("%u held processes were let go unserved", released);
}
