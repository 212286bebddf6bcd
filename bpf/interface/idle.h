/* What the gate is told about the processes on a timeline, so that it can tell when all wait. */
#pragma once

#include "../../native/types.h"

#define HG_ARRIVALS 4096

struct hg_arrival {
    u32 number; /* One more than the count before it. It is written last. */
    u32 pid, timeline;
};

/* The processes that were last born on a timeline or put on one. Each reader keeps its place. */
struct hg_arrivals {
    u64 count;
    struct hg_arrival ring[HG_ARRIVALS];
};

enum hg_activity {
    HG_WORKS,
    HG_WAITS,         /* With no timeout among its call's arguments. */
    HG_WAITS_A_WHILE, /* With one. */
    HG_STOPPED,       /* By job control or a freezer. */
};

struct hg_member_thread {
    u32 pid, tid, uid;
    u32 timeline; /* 0 for one that is dying, and has lost its record. */
    u32 page, track;
    u32 activity;
    u32 timer_kinds; /* Of its process, for one thread of each. */
    u16 is_compat, is_traced;
    u32 is_in_ring; /* It is in io_uring_enter. */
    u64 sp, runtime;
    u64 switches;         /* Differs once it has run. */
    u64 disk_bytes;       /* That it has asked to read, if it can do so without waiting. */
    u64 outsider_born_ns; /* When its youngest child that is off the timeline started, or 0. */
};

enum hg_channel_flag {
    HG_IS_AWAITED = 1,  /* Some thread waits for it, or keeps trying to read it. */
    HG_IS_NUMBERED = 2, /* The two sequence numbers hold. */
    HG_IS_CONNECTING = 4,
    HG_IS_AT_WORK = 8,    /* A file on which the kernel has a request under way. */
    HG_HAS_TIMEOUTS = 16, /* An io_uring ring, on which the kernel is timing something. */
};

/* A socket, or one end of a pipe. Times are real and monotonic. */
struct hg_channel {
    u64 name;     /* By which its peer would know it. */
    u64 peers[3]; /* The names that its peer may have; 0 for none. */
    u64 asked_ns; /* When it connected or first sent, if it has had no answer since; or 0. */
    u64 heard_ns; /* When it last received, or the peer on a full pipe read; or 0. */
    u32 flags;
    u32 sendable, received; /* How far it may send now, and has received, in TCP's numbers. */
    u32 spare;
};
