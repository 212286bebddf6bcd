/* What the BPF programs want of the gate, and the holds that wait for it. */
#pragma once

#include "../../native/abi/ask.h"

#define HG_MAX_CPUS 8192
#define HG_REQUEST_RING_BYTES (256 << 10)

enum hg_request_kind {
    HG_PATCH_NEW,   /* Give the runtime to a program that has not started. */
    HG_PATCH_CHILD, /* Give a child that has not run another clock than its parent's. */
    HG_PATCH,       /* Give a running process its clock. */
    HG_CORRECT,     /* Mend the answer of a time read that passed the runtime by. */
    HG_ASKED,
};

HG_INLINE bool hg_is_patch(u32 kind) {
    return kind <= HG_PATCH;
}

enum hg_held_by {
    HG_NOT_HELD,
    HG_HELD_BY_STOP, /* By a SIGSTOP, sent or sure to come, that the gate must swallow. */
    /* Its tracer stops it after an exec. It gets a SIGSTOP only if it is let go unserved. */
    HG_HELD_BY_TRACER,
    HG_HELD_BY_GATE, /* The same, where that tracer is the gate. */
};

struct hg_correction {
    u64 ip, sp; /* Of the call. */
    u64 address, value[2];
    u32 bytes;
    u32 sets_result; /* To value[0]. */
};

struct hg_request {
    u32 pid, tid, uid, hold_id;
    u32 tracer_tid;
    u8 kind, held_by;
    u64 exec_id; /* Of the program that asked. */
    union {
        struct hg_ask ask;
        struct hg_correction correction;
    };
};

#define HG_MAX_HOLDS 8192

/* No start is held for longer than this while no gate answers. */
#define HG_HOLD_LIMIT_NS (5ull * HG_BILLION)

enum { HG_HOLD_FREE, HG_HOLD_FILLING, HG_HOLD_CLAIMED, HG_HOLD_SEIZED, HG_FIRST_HOLD_ID };
enum { HG_NO_STOP, HG_STOP_SENDING, HG_STOP_SENT, HG_STOP_UNDONE };

/* One hold, with all that another gate needs to take it over. */
struct hg_hold {
    u64 made_ns;
    u32 number;
    u32 state; /* The number, until a gate thread claims it. */
    u32 stop;  /* The number, while BPF may still send one. */
    u32 pid, tid, uid, host_tid, tracer_tid;
    u8 kind, held_by, is_announced, takeovers;
    u32 spare; /* A mapped array's entries are 8-byte aligned. */
};

HG_INLINE bool hg_is_open(const volatile struct hg_hold *slot, u32 hold_id) {
    return slot->state > HG_HOLD_FILLING && slot->number == hold_id;
}

/* Whole only for a patch. */
HG_INLINE struct hg_request hg_request_on(const volatile struct hg_hold *slot) {
    return (struct hg_request){.pid = slot->pid,
                               .tid = slot->tid,
                               .uid = slot->uid,
                               .tracer_tid = slot->tracer_tid,
                               .hold_id = slot->number,
                               .kind = slot->kind,
                               .held_by = slot->held_by};
}

/* Forbids a stop that has not been sent. True when one has, and may need undoing. */
HG_INLINE bool hg_forbid_stop(volatile struct hg_hold *slot, u32 hold_id) {
    u32 stop = __sync_val_compare_and_swap(&slot->stop, hold_id, HG_NO_STOP);
    return stop == HG_STOP_SENDING || stop == HG_STOP_SENT;
}
