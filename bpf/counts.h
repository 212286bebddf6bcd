/* Reads the runtime's counters out of a process, which can write there and miscount itself. */
#pragma once

#include "maps.h"

#define SHARD_BYTES (HG_SHARD_WORDS * sizeof(u64))

struct tally {
    const void *shards;
    u64 is_copy; /* Otherwise they are read from the current task. */
    u64 sums[HG_READS];
};

/* A page that cannot be read was never touched, and counts as zero. */
static long add_shard(u32 shard, struct tally *tally) {
    u64 words[HG_READS] = {0};
    if (tally->is_copy)
        bpf_probe_read_kernel(words, sizeof(words), tally->shards + shard * SHARD_BYTES);
    else
        bpf_probe_read_user(words, sizeof(words), tally->shards + shard * SHARD_BYTES);
    for (u32 call = 0; call < HG_READS; call++)
        tally->sums[call] += words[call];
    return 0;
}

HG_INLINE void see_shards(struct hg_process *process, const void *shards, bool is_copy) {
    struct tally tally = {shards, is_copy};
    bpf_loop(HG_SHARDS, add_shard, &tally, 0);
    for (u32 call = 0; call < HG_READS; call++)
        process->last_seen[call] = tally.sums[call];
}

HG_INLINE bool has_own_runtime(const struct hg_process *process) {
    return process->presence == HG_RUNTIME_PRESENT && !(process->flags & HG_BORROWS_MEMORY);
}

HG_INLINE void *counters_of(const struct hg_process *process) {
    return (void *)HG_STATE_FIELD(process->runtime, counters);
}

HG_FUNCTION void see_own_counters(struct hg_process *process) {
    if (has_own_runtime(process))
        see_shards(process, counters_of(process), false);
}

static long note_anonymous(struct task_struct *task, struct vm_area_struct *area, bool *anonymous) {
    *anonymous = !area->vm_file;
    return 0;
}

/* Reading a file that the process has mapped there instead could block the daemon for good. */
HG_INLINE bool is_plain_memory(struct task_struct *task, const void *address) {
    bool anonymous = false;
    bpf_find_vma(task, (u64)address, note_anonymous, &anonymous, 0);
    return anonymous;
}

/* Only for the listing, which may sleep. Each copy is slow, so all shards come in one. */
HG_INLINE void see_counters_of(struct hg_process *process, struct task_struct *task) {
    struct path_buffer *copy = only_entry(&listing_buffer);
    if (copy && has_own_runtime(process) && is_plain_memory(task, counters_of(process)) &&
        !bpf_copy_from_user_task(copy, HG_SHARDS * SHARD_BYTES, counters_of(process), task, 0))
        see_shards(process, copy, true);
}

HG_INLINE u64 *calls_on_its_clock(struct hg_process *process) {
    return process->reads_clock_id ? process->calls[true] : process->calls[false];
}

/*
 * Books what the runtime has counted, as altered or not by the page that it reads now. A thread of
 * the parent can count on between a fork's copy and our reading, which looks like a fall.
 */
HG_FUNCTION void book_counters(struct hg_process *process) {
    u64 *calls = calls_on_its_clock(process);
    for (u32 call = 0; call < HG_READS; call++) {
        s64 grown = process->last_seen[call] - process->baseline[call];
        if (process->presence == HG_RUNTIME_PRESENT && grown > 0)
            calls[call] += grown;
        process->baseline[call] = process->last_seen[call];
    }
}

HG_INLINE void add_to_totals(const struct hg_process *process) {
    for (u32 altered = 0; altered < 2; altered++)
        for (u32 call = 0; call < HG_READS; call++)
            if (process->calls[altered][call])
                __sync_fetch_and_add(&shared.ended_calls[altered][call],
                                     process->calls[altered][call]);
}
