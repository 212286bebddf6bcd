/* What the BPF programs, the gate and the daemon (daemon/kernel/layouts.ts) agree on. */
#pragma once

#include "../native/abi/ask.h"
#include "../native/abi/runtime.h"

/* ---- Clocks ---- */

enum hg_clock_flag { HG_CLOCK_REAL = 1, HG_CLOCK_INHERIT = 2 };

struct hg_clock {
    struct hg_line line;
    struct hg_line earlier;
    u64 written_ns; /* On the monotonic clock. */
    u32 flags;
    u32 owner_uid;
    u32 elevation_id;
};

/* ---- Processes ---- */

/* For an enum whose names native/facts.c also gives to TypeScript. */
#define HG_ENUMERATOR(name) HG_##name,

/* The order of precedence, first to last. shared/precedence.ts explains it. */
#define HG_EACH_STEP(X) X(ALWAYS) X(IALWAYS) X(ANCESTOR) X(CGROUP) X(SID) X(RULE) X(IRULE)
enum hg_step { HG_EACH_STEP(HG_ENUMERATOR) HG_STEPS };

struct hg_judgement {
    u32 candidates[HG_STEPS];
    u32 step; /* HG_STEPS when none won. */
    u32 clock_id;
};

enum hg_process_flag {
    HG_PRIVILEGED = 1,
    HG_EXEMPT = 2,
    HG_PROTECTED_NAME = 4,
    HG_BORROWS_MEMORY = 8, /* A vfork child: the runtime is its parent's. */
    HG_COMPAT = 16,
    HG_NAME_GUESSED = 32,
    HG_COUNTED = 64,
    HG_HOLD_AFTER_FORK = 128,
    HG_HOST_INIT = 256,
    HG_ENDED = 512,
    HG_RUNS_ENV = 1024, /* For a script's first line: its next program is the interpreter. */
};

/* Why a process does not have all of the clock that it should. */
#define HG_EACH_FAULT(X)                                                                           \
    X(NO_VDSO)                                                                                     \
    X(UNKNOWN_VDSO)                                                                                \
    X(WRITE_REFUSED)                                                                               \
    X(GATE_LATE)                                                                                   \
    X(TRACED)                                                                                      \
    X(SHARED_MEMORY)                                                                               \
    X(FILTERED)                                                                                    \
    X(UNREWRITTEN)                                                                                 \
    X(SELF_CHECKING)                                                                               \
    X(UNSEEN_CALL)
enum hg_fault { HG_NO_FAULT, HG_EACH_FAULT(HG_ENUMERATOR) };

/* These last for as long as the program runs. */
HG_INLINE bool hg_is_fault_of_code(u32 fault) {
    return fault >= HG_UNREWRITTEN;
}

enum hg_presence { HG_RUNTIME_UNKNOWN, HG_RUNTIME_ABSENT, HG_RUNTIME_PRESENT };

#define HG_NAME_BYTES 256
#define HG_INTERPRETER_BYTES 64
/* HP-UX kept only this many characters of a name, so a rule name of this length is a prefix. */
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
    u32 flags, elevation_id, generation, fault;
    struct hg_judgement judgement;
    u32 presence; /* Of the runtime. */
    struct hg_name_hashes name_hashes, interpreter_hashes;

    /* The program that it runs now. The addresses hold only while both ids are the same. */
    u64 exec_id, image_exec_id;
    u64 vdso, random_address, execfn_address, first_stack, entry;
    u64 free_below; /* Where the kernel would put its next mapping. */
    u64 runtime;

    u64 changed_ns;     /* When it was last moved to another clock as it ran. */
    u32 reads_clock_id; /* Of the page that its runtime reads; 0 for the real time. */
    u32 page;
    u32 log_start; /* The first of its logged calls that has not been collected. */
    u32 vdso_bytes;
    u32 live_writes; /* Odd while the gate writes to the running process. */

    u32 awaits_clock; /* It must not run yet. */
    u32 hold_id;      /* Of its latest hold. */

    u64 calls[2][HG_READS];  /* [altered][call], up to the moment of `baseline`. */
    u64 baseline[HG_READS];  /* The runtime's counters then, */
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
struct hg_assignment {
    u32 generation;
    struct hg_judgement judgement;
    u32 elevation_id; /* 0 leaves it. */
};

/* ---- Settings and totals, mapped by the daemon and the gate ---- */

/* The hooks stay attached while any of these lives, and each can bring a gate back. */
enum hg_keeper { HG_GATE, HG_GUARD, HG_DAEMON, HG_KEEPERS };

#define HG_MAX_PROTECTED_NAMES 16

/* Hooks that cost other processes something, and so are attached only while they are needed. */
enum hg_watch { HG_WATCH_STARTS = 1, HG_WATCH_IDS = 2, HG_WATCH_CALLS = 4 };

struct hg_shared {
    u64 ended_calls[2][HG_READS];
    u64 lost_process_events, lost_call_events, untracked, holds, late_holds, visible_stops;
    u64 late_starts;
    u64 unanswered_since_ns;        /* The first hold since the gate's last sign of life, or 0. */
    u64 keeper_signals[HG_KEEPERS]; /* Where the kernel marks each as killed. */
    u64 retime_since_ns;
    u64 gate_name, protected_names[HG_MAX_PROTECTED_NAMES]; /* Hashes. */
    u32 steps_on;                                           /* A bit for each hg_step. */
    u32 allow_setuid, observe_all, log_altered, log_unaltered;
    u32 rule_bank, attached_cgroups;
    u32 wanted_watches, watches; /* hg_watch */
    u32 has_changeable_user;     /* Some process on a user's clock could become another user. */
    u32 has_unrewritten_code;    /* Some process has, so its calls are watched. */
    u32 ids_are_current; /* No change of user can have gone unseen since the last listing. */
    u32 closing;         /* The data plane is about to go: see keeps_deadlines in struct hg_page. */
    u32 listing_reads_counts;
    u32 daemon_pid, gate_pid, gate_is_real_time, writes_need_ptrace;
    u32 keepers[HG_KEEPERS]; /* The PIDs of those that live and are ready. */
    u32 lsm_is_active, gate_beats, gate_was_ready;
    u32 depth; /* The governed namespace's level plus one; nothing is in scope while it is 0. */
    u32 last_elevation_id, last_hold_id, cpus;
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

/* The clock whose page it should read. */
HG_INLINE u32 hg_wanted_clock_id(const struct hg_process *process, const struct hg_clock *clock) {
    return hg_is_private(clock) ? process->judgement.clock_id : 0;
}

HG_INLINE bool hg_is_protected(const struct hg_process *process) {
    return process->flags & (HG_EXEMPT | HG_HOST_INIT | HG_PROTECTED_NAME);
}

HG_INLINE bool hg_needs_runtime(const struct hg_process *process, const struct hg_clock *clock,
                                const volatile struct hg_shared *shared) {
    if (hg_is_protected(process))
        return false;
    return hg_is_private(clock) || shared->observe_all || shared->log_unaltered;
}

HG_INLINE bool hg_is_up_to_date(const struct hg_process *process, const struct hg_clock *clock,
                                const volatile struct hg_shared *shared) {
    if (process->presence == HG_RUNTIME_ABSENT)
        return !hg_needs_runtime(process, clock, shared);
    return process->presence == HG_RUNTIME_PRESENT &&
           process->reads_clock_id == hg_wanted_clock_id(process, clock);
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

/* The kernel's own word on one thread. */
struct hg_findings {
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
    struct hg_findings findings;
};

/* A thread, and what a change of clock means for it. */
enum hg_chore {
    HG_HAS_TIMERFDS = 1,
    HG_HAS_POSIX_TIMERS = 2,
    HG_IS_WAITING = 4,
    HG_IS_RUNNING = 8
};
#define HG_HAS_TIMERS (HG_HAS_TIMERFDS | HG_HAS_POSIX_TIMERS)

struct hg_thread {
    u32 pid, tid, uid;
    u32 chores; /* That it may have. */
    u64 sp;
};

/* One that is set to a time on a wall clock, as the kernel has it. */
struct hg_armed_timer {
    u32 id, clock;
    s64 real_ns, interval_ns;
};

/* What the gate tells the kernel about a process; the answer is whether that is now up to date. */
enum hg_note_kind { HG_NOTE_WRITING, HG_NOTE_WRITTEN, HG_NOTE_NO_RUNTIME, HG_NOTE_FAULT };

struct hg_note {
    u64 start_ns, exec_id;
    u64 runtime;
    u64 counters[HG_READS];
    u32 pid, kind, fault, clock_id, page, log_end;
    u8 has_counters, is_live, was_kept_back;
};
