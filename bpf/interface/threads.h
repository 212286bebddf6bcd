/* What the iterators tell the gate about threads. */
#pragma once

#include "processes.h"
#include "timers.h"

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

/* The kernel's restart_block: how it would go on with a wait that it has interrupted. */
union hg_restart {
    struct {
        u64 address;
        u32 value, flags, bitset;
        s64 expiry_ns;
    } futex;
    struct {
        u32 clock, remainder_kind;
        u64 remainder;
        s64 expiry_ns;
    } sleep;
    struct {
        u64 descriptors;
        u32 count, has_timeout;
        struct hg_time end;
    } poll;
};

struct hg_sleep {
    u64 switches;  /* How often it has gone to sleep. */
    s64 expiry_ns; /* Of the timer that it sleeps by, or 0. */
    s64 ticks;     /* The kernel's, to be added to that. */
    u32 clock, spare;
    union hg_restart restart;
};

_Static_assert((sizeof(struct hg_process) + sizeof(struct hg_thread_facts)) % sizeof(u64) == 0,
               "an inspection has no gap between its parts");

struct hg_inspection {
    struct hg_process process;
    struct hg_thread_facts facts;
    struct hg_sleep sleep;
};

/* With hg_timer_flag, what makes a change of clock matter to a thread. */
enum hg_thread_flag {
    HG_IS_WAITING = 0x100,
    HG_IS_RUNNING = 0x200,
    HG_MAY_HAVE_NEW_TRACK = 0x400,
    HG_HAS_TIMEOUT = 0x800, /* To go by its call's arguments. */
    HG_HAS_RINGS = 0x1000,
};

struct hg_thread {
    u32 pid, tid, uid;
    u32 flags; /* Each hg_thread_flag that may apply. */
    u64 sp;
};
