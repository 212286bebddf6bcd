/* What the BPF programs tell the daemon. */
#pragma once

#include "../../native/abi/clock_writes.h"
#include "processes.h"

#define HG_EVENT_RING_BYTES (8 << 20)

#define HG_EACH_EVENT(X) X(FORK) X(EXEC) X(CHANGE) X(EXIT) X(FAULT) X(CALL) X(HOLD) HG_EACH_WRITE(X)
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

struct hg_write_event {
    u64 kind;
    /* The process's own word. */
    u64 real_ns;
    s64 sec;
    u32 nsec, token;
    /* The kernel's. */
    u32 clock_id, pid, euid, egid;
    u8 is_contained; /* In a PID namespace below the daemon's. */
    u8 is_capable;   /* It has CAP_SYS_TIME over the real clock. */
};
