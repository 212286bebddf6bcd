/* The maps, and the two global structures. */
#pragma once

#include "kernel.h"

const volatile struct hg_config config SEC(".rodata") = {0};

/* Alone in .bss, which the daemon and the gate map. */
volatile struct hg_shared shared = {0};

#define HG_MAP(name, map_type, entries, flags, key_type, value_type)                               \
    struct {                                                                                       \
        __uint(type, map_type);                                                                    \
        __uint(max_entries, entries);                                                              \
        __uint(map_flags, flags);                                                                  \
        __type(key, key_type);                                                                     \
        __type(value, value_type);                                                                 \
    } name SEC(".maps")
#define HG_HASH(name, entries, key_type, value_type)                                               \
    HG_MAP(name, BPF_MAP_TYPE_HASH, entries, BPF_F_NO_PREALLOC, key_type, value_type)
#define HG_ARRAY(name, entries, flags, value_type)                                                 \
    HG_MAP(name, BPF_MAP_TYPE_ARRAY, entries, flags, u32, value_type)

/* By PID in the governed namespace. The daemon sizes both. */
HG_HASH(processes, 1, u32, struct hg_process);
HG_HASH(assignments, 1, u32, struct hg_assignment);

HG_HASH(clocks, HG_MAX_CLOCKS, u32, struct hg_clock);
HG_HASH(timelines, HG_MAX_CLOCKS, u32, struct hg_timeline);
HG_HASH(cgroup_clocks, 4096, u64, u32);

/* The inodes of inner PID namespaces that have a gate of their own. */
HG_HASH(ceded, 4096, u32, u32);

/* Two banks: the daemon fills one, then switches to it with a single store. */
HG_ARRAY(rules, 2 * HG_MAX_RULES, BPF_F_MMAPABLE, struct hg_rule);

HG_ARRAY(holds, HG_MAX_HOLDS, BPF_F_MMAPABLE, struct hg_hold);

HG_ARRAY(arrivals, 1, BPF_F_MMAPABLE, struct hg_arrivals);

/* Names a thread for good, also once it has lost its number in the namespace. */
struct host_thread {
    u64 start_ns, tid;
};

/* The PID of each process, where its exit can be skipped. The daemon sizes it. */
HG_HASH(local_pids, 1, struct host_thread, u32);

/* For a thread, its process's `live_writes` when the thread last forked. */
HG_MAP(writes_at_fork, BPF_MAP_TYPE_LRU_HASH, 4096, 0, struct host_thread, u32);

struct allowance {
    u64 period;
    u32 asks;
};
HG_MAP(allowances, BPF_MAP_TYPE_LRU_HASH, 4096, 0, u32, struct allowance);

HG_ARRAY(blank_process, 1, 0, struct hg_process);

#define PATH_BYTES 8192
struct path_buffer {
    char text[PATH_BYTES];
};
/* For paths and counters. Only one listing runs at a time. */
HG_ARRAY(listing_buffer, 1, 0, struct path_buffer);

struct {
    __uint(type, BPF_MAP_TYPE_RINGBUF);
    __uint(max_entries, HG_EVENT_RING_BYTES);
} events SEC(".maps");

/* Wakes an idle guard, which then watches that the gate serves the holds. */
struct {
    __uint(type, BPF_MAP_TYPE_RINGBUF);
    __uint(max_entries, HG_PAGE_BYTES);
} guard_wakeups SEC(".maps");

/* One ring for each CPU, made by the guard, so that a request wakes a thread on a chosen CPU. */
struct {
    __uint(type, BPF_MAP_TYPE_ARRAY_OF_MAPS);
    __uint(max_entries, HG_MAX_CPUS);
    __type(key, u32);
    __array(
        values, struct {
            __uint(type, BPF_MAP_TYPE_RINGBUF);
            __uint(max_entries, HG_REQUEST_RING_BYTES);
        });
} requests SEC(".maps");

HG_INLINE void *only_entry(void *map) {
    u32 first = 0;
    return bpf_map_lookup_elem(map, &first);
}

HG_INLINE struct hg_clock *find_clock(u32 id) {
    return id ? bpf_map_lookup_elem(&clocks, &id) : NULL;
}

HG_INLINE struct hg_process *find_process(u32 pid) {
    return bpf_map_lookup_elem(&processes, &pid);
}
