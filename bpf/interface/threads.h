/* What the iterators tell the gate about threads and their timers. */
#pragma once

#include "processes.h"

/* The kernel's own word on one thread. */
struct hg_thread_facts {
    u8 is_loading;   /* Its exec has not got as far as the vDSO. */
    u8 is_at_start;  /* Its registers are those that exec or fork left. */
    u8 is_kept_back; /* It has not run, or cannot have got as far as a time read. */
    u8 is_filtered;  /* By seccomp, more than the gate is. */
    u8 shares_root;  /* It finds a file where the gate does. */
    u8 is_traced;    /* By another than the gate. */
    u8 is_at_entry;  /* Its next instruction is its program's first. */
    u8 is_stopped;   /* For its tracer. */
    u32 tid_for_tracer;
    u32 can_change_user; /* Without an exec, to another than its own subordinates. */
};

struct hg_inspection {
    struct hg_process process;
    struct hg_thread_facts facts;
};

/* What makes a change of clock matter to a thread. */
enum hg_thread_flag {
    HG_HAS_TIMERFDS = 1,
    HG_HAS_POSIX_TIMERS = 2,
    HG_IS_WAITING = 4,
    HG_IS_RUNNING = 8
};
#define HG_HAS_TIMERS (HG_HAS_TIMERFDS | HG_HAS_POSIX_TIMERS)

struct hg_thread {
    u32 pid, tid, uid;
    u32 flags; /* Each hg_thread_flag that may apply. */
    u64 sp;
};

/* One that is set to a time on a wall clock, as the kernel has it. */
struct hg_armed_timer {
    u32 id, clock;
    s64 real_ns, interval_ns;
};
