/* A process's record, and the rules and assignments that choose its clock. */
#pragma once

#include "../../native/abi/runtime.h"
#include "clocks.h"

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
    HG_RUNS_ENV = 1024,       /* For a script's first line: its next program is the interpreter. */
    HG_AWAITS_PROGRAM = 2048, /* It is `run`, and only its next program takes the timeline. */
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
    X(OTHER_RUNTIME)                                                                               \
    X(UNSEEN_RING)                                                                                 \
    X(UNREWRITTEN)                                                                                 \
    X(SELF_CHECKING)                                                                               \
    X(TIME_NAMESPACE)                                                                              \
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
    u32 track, timeline; /* These outlast an exec. The second is whose pace the first keeps. */
    u32 log_start;       /* The first of its logged calls that has not been collected. */
    u32 vdso_bytes;
    u32 live_writes; /* Odd while the gate writes to the running process. */

    u32 awaits_clock;      /* It must not run yet. */
    u32 hold_id;           /* The latest. */
    u32 has_ring_timeouts; /* It has given io_uring one, in this program or an earlier. */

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
    u32 awaits_program;
};

/* The clock whose page it should read. */
HG_INLINE u32 hg_wanted_clock_id(const struct hg_process *process, const struct hg_clock *clock) {
    return hg_is_private(clock) ? process->judgement.clock_id : 0;
}

HG_INLINE u32 hg_wanted_timeline(const struct hg_process *process, const struct hg_clock *clock) {
    if (process->flags & HG_AWAITS_PROGRAM)
        return process->timeline;
    return hg_is_private(clock) ? clock->timeline : 0;
}

HG_INLINE bool hg_is_protected(const struct hg_process *process) {
    return process->flags & (HG_EXEMPT | HG_HOST_INIT | HG_PROTECTED_NAME);
}
