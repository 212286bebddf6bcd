/* What the BPF programs tell the daemon. */
#pragma once

#include "processes.h"

#define HG_EVENT_RING_BYTES (8 << 20)

#define HG_EACH_EVENT(X) X(FORK) X(EXEC) X(CHANGE) X(EXIT) X(FAULT) X(CALL) X(HOLD)
#define HG_EVENT_ENUMERATOR(name) HG_EVENT_##name,
enum hg_event_kind { HG_EACH_EVENT(HG_EVENT_ENUMERATOR) };

struct hg_process_event {
    u64 kind;
    u64 real_ns;
    struct hg_process process;
};

struct hg_call_event {
    u64 kind;
    u64 real_ns;
    s64 returned_sec;
    u32 returned_nsec;
    u32 pid, uid;
    u16 call, altered;
};
