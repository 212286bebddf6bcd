/* The one list of the BPF programs, and of the maps that the daemon and the gate use. */
#pragma once

/* In the order in which the gate goes through them. */
enum hg_attachment {
    HG_ATTACH_NEVER,        /* The daemon or the gate runs it. */
    HG_ATTACH_FIRST,        /* The gate does not start without it. */
    HG_ATTACH_IF_ABLE,      /* The gate does without it, should the kernel refuse. */
    HG_ATTACH_WITHOUT_LSM,  /* Only where the LSM hook turns out not to fire. */
    HG_ATTACH_LAST,         /* After all the others on its tracepoint. */
    HG_ATTACH_WATCH_STARTS, /* These three only while their hg_watch is wanted. */
    HG_ATTACH_WATCH_IDS,
    HG_ATTACH_WATCH_CALLS,
    HG_ATTACH_WATCH_PEERS, /* Only while a timeline is idle. */
};

/*
 * ROW(name, set, attachment, event)
 *
 * - daemon/kernel/programs.ts decides which sets a kernel gets.
 * - Rows of one attachment are attached from the top down, and the programs on one tracepoint run
 *   in the order in which they were attached.
 * - An event goes unseen only if the kernel skips all of its programs: see daemon/kernel/skips.ts.
 */
// clang-format off
#define HG_EACH_PROGRAM(ROW)                                         \
    ROW(set_scope,              EVERYWHERE,    NEVER,        NONE)   \
    ROW(add_keeper,             EVERYWHERE,    NEVER,        NONE)   \
    ROW(edit_record,            EVERYWHERE,    NEVER,        NONE)   \
    ROW(inspect,                EVERYWHERE,    NEVER,        NONE)   \
    ROW(list_processes,         EVERYWHERE,    NEVER,        NONE)   \
    ROW(collect_logs,           EVERYWHERE,    NEVER,        NONE)   \
    ROW(find_outdated,          EVERYWHERE,    NEVER,        NONE)   \
    ROW(find_retimed,           EVERYWHERE,    NEVER,        NONE)   \
    ROW(list_tracks,            EVERYWHERE,    NEVER,        NONE)   \
    ROW(list_timers,            EVERYWHERE,    NEVER,        NONE)   \
    ROW(list_members,           EVERYWHERE,    NEVER,        NONE)   \
    ROW(list_channels,          EVERYWHERE,    NEVER,        NONE)   \
    ROW(on_keeper_exit,         EVERYWHERE,    FIRST,        NONE)   \
    ROW(on_keeper_exit_2,       WITH_SKIPS,    FIRST,        NONE)   \
    ROW(on_exit,                EVERYWHERE,    FIRST,        EXIT)   \
    ROW(on_free,                WITH_SKIPS,    FIRST,        EXIT)   \
    ROW(on_exec,                EVERYWHERE,    FIRST,        EXEC)   \
    ROW(on_fork,                WITHOUT_SKIPS, FIRST,        FORK)   \
    ROW(on_new_task,            WITH_SKIPS,    FIRST,        FORK)   \
    ROW(on_cgroup_move,         EVERYWHERE,    FIRST,        CGROUP) \
    ROW(on_ask,                 EVERYWHERE,    FIRST,        NONE)   \
    ROW(on_new_program,         LSM,           IF_ABLE,      EXEC)   \
    ROW(before_exec,            BEFORE_EXEC,   IF_ABLE,      NONE)   \
    ROW(before_exec_old,        OLD_EXEC,      IF_ABLE,      NONE)   \
    ROW(before_exit_old,        OLD_EXIT,      IF_ABLE,      NONE)   \
    ROW(after_clock_gettime,    TIME_CALLS,    IF_ABLE,      NONE)   \
    ROW(after_gettimeofday,     TIME_CALLS,    IF_ABLE,      NONE)   \
    ROW(after_time,             TIME_CALLS,    IF_ABLE,      NONE)   \
    ROW(before_futex,           TIME_CALLS,    IF_ABLE,      NONE)   \
    ROW(before_clock_nanosleep, TIME_CALLS,    IF_ABLE,      NONE)   \
    ROW(on_exec_2,              WITH_SKIPS,    WITHOUT_LSM,  EXEC)   \
    ROW(on_exec_3,              WITH_SKIPS,    WITHOUT_LSM,  EXEC)   \
    ROW(on_exec_4,              WITH_SKIPS,    WITHOUT_LSM,  EXEC)   \
    ROW(on_exec_5,              WITH_SKIPS,    WITHOUT_LSM,  EXEC)   \
    ROW(on_exec_6,              WITH_SKIPS,    WITHOUT_LSM,  EXEC)   \
    ROW(on_exec_7,              WITH_SKIPS,    WITHOUT_LSM,  EXEC)   \
    ROW(on_exec_8,              WITH_SKIPS,    WITHOUT_LSM,  EXEC)   \
    ROW(wake_gate_1,            EVERYWHERE,    LAST,         NONE)   \
    ROW(wake_gate_2,            WITH_SKIPS,    LAST,         NONE)   \
    ROW(wake_gate_3,            WITH_SKIPS,    LAST,         NONE)   \
    ROW(wake_gate_4,            WITH_SKIPS,    LAST,         NONE)   \
    ROW(wake_gate_5,            WITH_SKIPS,    LAST,         NONE)   \
    ROW(wake_gate_6,            WITH_SKIPS,    LAST,         NONE)   \
    ROW(on_first_instruction,   EVERYWHERE,    WATCH_STARTS, NONE)   \
    ROW(on_ring_entry,          RINGS,         WATCH_STARTS, NONE)   \
    ROW(on_ring_entry_old,      OLD_RINGS,     WATCH_STARTS, NONE)   \
    ROW(on_send,                SOCKETS,       WATCH_PEERS,  NONE)   \
    ROW(on_receive,             SOCKETS,       WATCH_PEERS,  NONE)   \
    ROW(on_transfer_old,        OLD_SOCKETS,   WATCH_PEERS,  NONE)   \
    ROW(on_new_ids,             EVERYWHERE,    WATCH_IDS,    IDS)    \
    ROW(on_call,                EVERYWHERE,    WATCH_CALLS,  CALL)   \
    ROW(on_return,              EVERYWHERE,    WATCH_CALLS,  RETURN)
// clang-format on

#define HG_PROGRAM_ENUMERATOR(name, ...) HG_PROGRAM_##name,
enum hg_program { HG_EACH_PROGRAM(HG_PROGRAM_ENUMERATOR) HG_PROGRAMS };

/* bpf/maps.h defines these, and others that only the programs use. */
// clang-format off
#define HG_EACH_MAP(X)                                                     \
    X(shared) X(processes) X(assignments) X(clocks) X(cgroup_clocks)       \
    X(rules) X(holds) X(events) X(guard_wakeups) X(requests) X(timelines) \
    X(arrivals)
// clang-format on

#define HG_MAP_ENUMERATOR(name) HG_MAP_##name,
enum hg_map { HG_EACH_MAP(HG_MAP_ENUMERATOR) };
