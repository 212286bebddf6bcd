/* Settings and totals. The daemon and the gate map struct hg_shared. */
#pragma once

#include "../../native/abi/runtime.h"
#include "clocks.h"
#include "processes.h"

/* The hooks stay attached while any of these lives, and each can bring a gate back. */
#define HG_EACH_KEEPER(X) X(GATE) X(GUARD) X(DAEMON)
enum hg_keeper { HG_EACH_KEEPER(HG_ENUMERATOR) HG_KEEPERS };

#define HG_MAX_PROTECTED_NAMES 16

/* Hooks that cost other processes something, and so are attached only while they are needed. */
enum hg_watch { HG_WATCH_STARTS = 1, HG_WATCH_IDS = 2, HG_WATCH_CALLS = 4 };

struct hg_shared {
    u64 ended_calls[2][HG_READS];
    u64 lost_process_events, lost_call_events, untracked, holds, late_holds, visible_stops;
    u64 late_starts;
    u64 unanswered_since_ns;        /* The first hold since the gate's last sign of life, or 0. */
    u64 keeper_signals[HG_KEEPERS]; /* Where the kernel marks each as killed. */
    u64 retime_since_ns, update_began_ns; /* When the last whole update began, and the last. */
    u64 gate_name, protected_names[HG_MAX_PROTECTED_NAMES]; /* Hashes. */
    u32 steps_on;                                           /* A bit for each hg_step. */
    u32 allow_setuid, observe_all, log_altered, log_unaltered;
    u32 rule_bank, attached_cgroups;
    u32 wanted_watches, watches; /* hg_watch */
    u32 has_changeable_user;     /* Some process on a user's clock could become another user. */
    u32 has_unrewritten_code;    /* Some process has, so its calls are watched. */
    u32 ids_are_current; /* No change of user can have gone unseen since the last listing. */
    u32 closing;         /* The data plane is about to go: see keeps_deadlines in struct hg_page. */
    u32 update_is_due;   /* The daemon is changing the tables, so new tracks wait for the rest. */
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

HG_INLINE bool hg_needs_runtime(const struct hg_process *process, const struct hg_clock *clock,
                                const volatile struct hg_shared *shared) {
    if (hg_is_protected(process))
        return false;
    return hg_is_private(clock) || process->track || shared->observe_all || shared->log_unaltered;
}

HG_INLINE bool hg_is_up_to_date(const struct hg_process *process, const struct hg_clock *clock,
                                const volatile struct hg_shared *shared) {
    if (process->presence == HG_RUNTIME_ABSENT)
        return !hg_needs_runtime(process, clock, shared);
    return process->presence == HG_RUNTIME_PRESENT &&
           process->reads_clock_id == hg_wanted_clock_id(process, clock) &&
           process->timeline == hg_wanted_timeline(process, clock);
}
