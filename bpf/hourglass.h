/* What the BPF programs, the shim, the gate and the daemon (daemon/kernel/layouts.ts) agree on. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef unsigned long long u64;
typedef int s32;
typedef long long s64;

#define HG_INLINE static inline __attribute__((always_inline, unused))
#define HG_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define HG_BILLION 1000000000u

#include "../native/arch/x86/cpu.h"

/* ---- Clocks ---- */

enum { HG_REALTIME = 0, HG_REALTIME_COARSE = 5, HG_REALTIME_ALARM = 8, HG_TAI = 11 };

HG_INLINE bool hg_is_wall_clock(u32 id) {
    const u32 wall =
        1 << HG_REALTIME | 1 << HG_REALTIME_COARSE | 1 << HG_REALTIME_ALARM | 1 << HG_TAI;
    return id <= HG_TAI && (wall >> id & 1);
}

struct hg_time {
    s64 sec;
    s64 nsec;
};

enum hg_line_flag {
    HG_LINE_PACED = 1, /* The rate is not 1, or changes at from_ns. */
    HG_LINE_LOGGED = 2,
};

/* private = offset + rate × real. Split up so that no product passes 64 bits. */
struct hg_line {
    s64 offset_sec;
    u32 offset_nsec;
    u32 rate_whole;
    u32 rate_billionths;
    u32 flags;
    u64 from_ns; /* Before this real time, the earlier line holds. */
};

/* Exact at each whole real second, and at most 1 ns short between, which spares a division. */
HG_INLINE void hg_apply_line(const struct hg_line *line, struct hg_time *time) {
    u32 sec = time->sec, nsec = time->nsec, rest;
    u32 rate_fraction = hg_divide_by_billion((u64)line->rate_billionths << 32, &rest);
    u64 ns = (u64)sec * line->rate_billionths + line->offset_nsec + (u64)nsec * line->rate_whole +
             ((u64)nsec * rate_fraction >> 32);
    time->sec = line->offset_sec + (u64)sec * line->rate_whole + hg_divide_by_billion(ns, &rest);
    time->nsec = rest;
}

enum hg_clock_flag { HG_CLOCK_REAL = 1, HG_CLOCK_INHERIT = 2 };

struct hg_clock {
    struct hg_line line;
    struct hg_line earlier;
    u64 stamp; /* A digest of both lines, with bit 0 clear. */
    u32 flags;
    u32 owner_uid;
    u32 barrier;
};

/* ---- Counting calls ---- */

enum hg_read { HG_CLOCK_GETTIME, HG_GETTIMEOFDAY, HG_TIME, HG_READS };

#define HG_SHARD_BYTES 64
#define HG_MAX_SHARDS 16

/* The shim reports a logged call as clock_gettime on this invalid id plus the hg_read. */
#define HG_LOG_CLOCK_ID 0x48470000

/* Where the shim counts: in unused words of the process's first stack, since the vDSO is read-only.
 */
struct hg_counters {
    u64 address[HG_READS];
    u16 shard_mask; /* Bytes. Threads pick a shard by their stack, so that they share no cache line.
                     */
    u16 wide;       /* 64-bit counters, side by side; otherwise 32-bit ones, apart. */
};

/* ---- The shim's state, in the last bytes of a patched vDSO. Later releases must keep its layout.
 * ---- */

#define HG_SHIM_MAGIC 0x31764748
#define HG_MAX_ENTRIES 4

/* How one of the kernel's entry points is sent to the shim. Offsets are from the vDSO's start. */
struct hg_redirect {
    u16 entry;     /* 0 when it is not redirected. */
    u8 jump_at;    /* From the entry: the instruction that becomes the jump. */
    u8 window_end; /* From the entry: the first instruction that the jump leaves whole. */
};

#define HG_NO_SHORT_CUT 1

/* The usual line, in one word that a reader loads at once: rate 1, and whole microseconds. */
union hg_short_cut {
    struct {
        u32 nsec; /* Or HG_NO_SHORT_CUT. */
        s32 sec;
    };
    u64 word;
};

struct hg_shim_state {
    struct hg_line lines[2]; /* Bit 0 of version picks one; the other is free to be rewritten. */
    union hg_short_cut short_cut;
    u32 version;
    s32 tai_sec;
    struct hg_counters counters;
    struct hg_redirect redirects[HG_MAX_ENTRIES];
    u32 thunks;
    u32 spare[2];
    u32 magic;
};

/* ---- Processes ---- */

/* The order of precedence: STEPS in shared/precedence.ts. */
enum hg_step { HG_ALWAYS, HG_IALWAYS, HG_ANCESTOR, HG_CGROUP, HG_SID, HG_RULE, HG_IRULE, HG_STEPS };

struct hg_judgement {
    u32 candidates[HG_STEPS];
    u32 step; /* HG_STEPS when none won. */
    u32 clock_id;
};

enum hg_process_flag {
    HG_PRIVILEGED = 1,
    HG_EXEMPT = 2,
    HG_PROTECTED_NAME = 4,
    HG_BORROWS_MEMORY = 8, /* A vfork child: the vDSO is its parent's. */
    HG_COMPAT = 16,
    HG_NAME_GUESSED = 32,
    HG_COUNTED = 64,
    HG_HOLD_AFTER_FORK = 128,
    HG_HOST_INIT = 256,
    HG_ENDED = 512,
    HG_RUNS_ENV = 1024, /* For a script's first line: its next program is the interpreter. */
};

/* FAULTS in daemon/kernel/types.ts. */
enum hg_fault {
    HG_NO_FAULT,
    HG_NO_VDSO,
    HG_UNKNOWN_VDSO,
    HG_WRITE_REFUSED,
    HG_GATE_LATE,
    HG_TRACED,
    HG_SHARED_MEMORY,
};

enum hg_shim { HG_SHIM_UNKNOWN, HG_SHIM_ABSENT, HG_SHIM_PRESENT };

#define HG_NAME_BYTES 256
#define HG_INTERPRETER_BYTES 64
#define HG_SHORT_NAME_LENGTH 14

struct hg_name_hashes {
    u64 whole, start; /* Of the name, and of its first HG_SHORT_NAME_LENGTH characters. */
};

struct hg_ids {
    u32 uid, gid, euid, egid;
};

struct hg_process {
    u64 start_ns;
    u32 pid, parent_pid, session_id, judged_session_id;
    struct hg_ids ids;
    u32 flags, barrier, generation, fault;
    struct hg_judgement judgement;
    u32 shim;
    struct hg_name_hashes name_hashes, interpreter_hashes;

    /* The program that it runs now. The addresses hold only while both ids are the same. */
    u64 exec_id, image_exec_id;
    u64 vdso, random_address, execfn_address, first_stack;
    struct hg_counters counters;

    u64 stamp;      /* What the shim holds: hg_stamp(). */
    u64 changed_ns; /* When its running shim last took another clock. */
    u32 vdso_bytes;
    u32 live_writes; /* Odd while the gate writes to the running process. */

    u32 awaits_clock; /* It must not run yet. */
    u32 ticket;       /* Of its latest hold for a shim. */

    u64 calls[2][HG_READS];  /* [altered][call], up to the moment of `baseline`. */
    u64 baseline[HG_READS];  /* The shim's counters then, */
    u64 last_seen[HG_READS]; /* and when they were last read. */
    char name[HG_NAME_BYTES];
    char interpreter[HG_INTERPRETER_BYTES]; /* What env ran for the script; otherwise empty. */
};

enum hg_rule_flag { HG_RULE_ALWAYS = 1, HG_RULE_NAMED = 2, HG_RULE_PREFIX = 4 };

#define HG_ANY_ID 0xffffffffu
#define HG_MAX_RULES 4096

struct hg_rule {
    u64 name_hash;
    struct hg_ids ids;
    u32 flags;
    u32 clock_id; /* 0 ends the list. */
};

/* The daemon's decision for a running process. */
struct hg_order {
    u32 generation;
    struct hg_judgement judgement;
    u32 barrier; /* 0 leaves it. */
};

/* ---- Settings and totals, mapped by the daemon and the gate ---- */

/* The hooks stay attached while any of these lives, and each can bring a gate back. */
enum hg_keeper { HG_GATE, HG_GUARD, HG_DAEMON, HG_KEEPERS };

struct hg_shared {
    u64 ended_calls[2][HG_READS];
    u64 lost_process_events, lost_call_events, untracked, holds, late_holds, visible_stops;
    u64 late_starts;
    u64 unanswered_since_ns;        /* The first hold since the gate's last sign of life, or 0. */
    u64 keeper_signals[HG_KEEPERS]; /* Where the kernel marks each as killed. */
    u64 retime_since_ns;
    u64 gate_name, protected_names[16]; /* Hashes. */
    u32 steps_on;                       /* A bit for each hg_step. */
    u32 allow_setuid, observe_all, log_altered, log_unaltered;
    u32 rule_bank, attached_cgroups, watching_calls;
    u32 ids_are_current; /* No change of user can have gone unseen since the last survey. */
    u32 closing; /* The data plane is about to go: see keeps_deadlines in gate/deadline.c. */
    u32 survey_counts;
    u32 daemon_pid, gate_pid, gate_is_real_time, writes_need_ptrace;
    u32 keepers[HG_KEEPERS]; /* The PIDs of those that live and are ready. */
    u32 lsm_is_active, gate_beats, gate_was_ready, expects_early_expiries;
    u32 depth; /* The governed namespace's level plus one; nothing is in scope while it is 0. */
    u32 last_barrier, last_ticket, cpus;
    s32 tai_sec;
    u32 zero; /* Starts a count that the verifier would otherwise follow through every value. */
};

/* Fixed before the programs are loaded, so that the verifier drops the routes not taken. */
struct hg_config {
    u32 namespace_inode;
    u32 may_write_user;
    u32 skips_tracepoints; /* While another task is preempted in the same program. */
    u32 signals_any_task;  /* Otherwise BPF can signal only the current one. */
};

HG_INLINE bool hg_is_private(const struct hg_clock *clock) {
    return clock && !(clock->flags & HG_CLOCK_REAL);
}

#define HG_STAMP_LOGGED 1ull

/* Names what a shim should hold. Apart from the logging bit, 0 is the real time. */
HG_INLINE u64 hg_stamp(const struct hg_clock *clock, const volatile struct hg_shared *shared) {
    return hg_is_private(clock) ? clock->stamp | !!shared->log_altered : !!shared->log_unaltered;
}

HG_INLINE bool hg_is_altered(u64 stamp) {
    return stamp & ~HG_STAMP_LOGGED;
}

HG_INLINE bool hg_is_protected(const struct hg_process *process) {
    return process->flags & (HG_EXEMPT | HG_HOST_INIT | HG_PROTECTED_NAME);
}

HG_INLINE bool hg_needs_shim(const struct hg_process *process, const struct hg_clock *clock,
                             const volatile struct hg_shared *shared) {
    if (hg_is_protected(process))
        return false;
    return hg_is_private(clock) || shared->observe_all || shared->log_unaltered;
}

HG_INLINE bool hg_is_settled(const struct hg_process *process, const struct hg_clock *clock,
                             const volatile struct hg_shared *shared) {
    if (process->shim == HG_SHIM_ABSENT)
        return !hg_needs_shim(process, clock, shared);
    return process->shim == HG_SHIM_PRESENT && process->stamp == hg_stamp(clock, shared);
}

/* ---- Events, for the daemon ---- */

#define HG_EVENT_RING_BYTES (8 << 20)

enum hg_event_kind {
    HG_EVENT_FORK,
    HG_EVENT_EXEC,
    HG_EVENT_CHANGE,
    HG_EVENT_EXIT,
    HG_EVENT_FAULT,
    HG_EVENT_CALL,
    HG_EVENT_HOLD,
};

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

/* ---- Requests, for the gate ---- */

#define HG_MAX_CPUS 8192
#define HG_REQUEST_RING_BYTES (256 << 10)

enum hg_request_kind {
    HG_PATCH_NEW,    /* Install the shim in a program that has not started. */
    HG_PATCH_CHILD,  /* Give a child that has not run another clock than its parent's. */
    HG_PATCH,        /* Bring a running process's shim up to date. */
    HG_POKE,         /* Write `poke` into the process. */
    HG_SET_RESULT,   /* The same, and make the call return poke.value[0]. */
    HG_WAIT,         /* Repeat the wait with a real deadline. */
    HG_REWIND,       /* Start the wait afresh: its clock has changed. */
    HG_ARM_TIMERFD,  /* Undo `poke`, and set the timer to a real deadline. */
    HG_ARM_TIMER,    /* The same for a POSIX timer. */
    HG_FORGET_TIMER, /* The POSIX timer no longer has a wall-clock deadline. */
    HG_DELAY_TRACER, /* Until the ticket in `poke` is closed. */
};

HG_INLINE bool hg_is_patch(u32 kind) {
    return kind <= HG_PATCH;
}

enum hg_hold {
    HG_NOT_HELD,
    HG_HELD_BY_STOP,   /* By a SIGSTOP, sent or sure to come, that the gate must swallow. */
    HG_HELD_BY_TRACER, /* A debugger would see a stop, so it gets one only if it outruns the gate.
                        */
};

enum hg_call_kind {
    HG_CALL_OTHER,
    HG_CALL_CLOCK_GETTIME,
    HG_CALL_GETTIMEOFDAY,
    HG_CALL_TIME,
    HG_CALL_FUTEX,
    HG_CALL_FUTEX_WAITV,
    HG_CALL_FUTEX_WAIT,
    HG_CALL_SLEEP,
    HG_CALL_QUEUE,
    HG_CALL_TIMERFD,
    HG_CALL_TIMER,
    HG_CALL_SET_ID,
    HG_CALL_FORK,
    HG_CALL_RESTART,
    HG_CALL_AWAIT_CHILD,
};

/* How the kernel ends an interrupted call. User space never sees these; a tracer does. */
enum { HG_RESTART_SYS = 512, HG_RESTART_ALWAYS, HG_RESTART_NO_HANDLER, HG_RESTART_BLOCK = 516 };

struct hg_call {
    u64 args[6];
    u64 ip, sp, deadline_address;
    u16 number;
    u8 kind;
    u8 compat;
    u8 time32;       /* Its timespec has 32-bit fields. */
    u8 deadline_arg; /* Which argument points to the deadline. */
    u8 clock;
    u16 restart; /* How the kernel would end it on a signal. */
};

/* Where the gate puts a real deadline: under the stack, so that the caller's own is left alone. */
HG_INLINE u64 hg_scratch_address(u64 sp) {
    return (sp - HG_RED_ZONE_BYTES - 2 * sizeof(struct hg_time)) & ~7ull;
}

HG_INLINE bool hg_has_gates_deadline(const struct hg_call *call) {
    return call->deadline_address == hg_scratch_address(call->sp);
}

HG_INLINE bool hg_was_interrupted(s64 result) {
    return result <= -HG_RESTART_SYS && result >= -HG_RESTART_BLOCK;
}

/* Any other result did not depend on the deadline, and stands. */
HG_INLINE bool hg_wait_is_unfinished(const struct hg_call *call, s64 result) {
    const s64 timed_out = call->kind == HG_CALL_SLEEP ? 0 : -110;
    return result == timed_out || hg_was_interrupted(result);
}

struct hg_poke {
    u64 address;
    u64 value[2];
    u32 bytes;
};

struct hg_request {
    u32 pid, tid, ticket;
    u8 kind, hold;
    u64 harmless_sec; /* For a timer that would fire too soon: what to put in place of `poke`. */
    struct hg_call call;
    struct hg_poke poke;
};

#define HG_TICKETS 8192

/* No start is held for longer than this while no gate answers. */
#define HG_HOLD_LIMIT_NS (5ull * HG_BILLION)

enum { HG_TICKET_FREE, HG_TICKET_FILLING, HG_TICKET_CLAIMED, HG_TICKET_SEIZED, HG_FIRST_TICKET };
enum { HG_NO_STOP, HG_STOP_SENDING, HG_STOP_SENT, HG_STOP_UNDONE };

/* One hold, with all that another gate needs to take it over. */
struct hg_ticket {
    u64 made_ns;
    u32 number;
    u32 state; /* The number, until a gate thread claims it. */
    u32 stop;  /* The number, while BPF may still send one. */
    u32 pid, tid, host_tid;
    u8 kind, hold, is_announced, takeovers;
    u32 spare; /* A mapped array's entries are 8-byte aligned. */
};

HG_INLINE bool hg_is_open(const volatile struct hg_ticket *slot, u32 ticket) {
    return slot->state > HG_TICKET_FILLING && slot->number == ticket;
}

/* Whole only for work on a shim. */
HG_INLINE struct hg_request hg_request_on(const volatile struct hg_ticket *slot) {
    return (struct hg_request){.pid = slot->pid,
                               .tid = slot->tid,
                               .ticket = slot->number,
                               .kind = slot->kind,
                               .hold = slot->hold};
}

/* Forbids a stop that has not been sent. True when one has, and may need undoing. */
HG_INLINE bool hg_forbid_stop(volatile struct hg_ticket *slot, u32 ticket) {
    u32 stop = __sync_val_compare_and_swap(&slot->stop, ticket, HG_NO_STOP);
    return stop == HG_STOP_SENDING || stop == HG_STOP_SENT;
}

/* The kernel's own word on one thread. */
struct hg_inspection {
    struct hg_process process;
    u32 is_loading;   /* Its exec has not got as far as the vDSO. */
    u32 is_at_start;  /* Its registers are those that exec or fork left. */
    u32 is_kept_back; /* It has not run, or cannot have got as far as a time read. */
    u32 spare;
};

/* A process whose shim is out of date, and a thread of it that lives. */
struct hg_unsettled {
    u32 pid, tid;
    u32 lacks_timerfds; /* For certain, so the gate need not search its descriptors. */
};

/* What the gate tells the kernel about a process; the answer is whether that is now settled. */
enum hg_note_kind { HG_NOTE_WRITING, HG_NOTE_WRITTEN, HG_NOTE_NO_SHIM, HG_NOTE_FAULT };

struct hg_note {
    u64 start_ns, exec_id;
    u64 stamp;
    u64 counters[HG_READS];
    u32 pid, kind, fault;
    u8 has_counters, is_live, keeps_deadlines, was_kept_back;
};
