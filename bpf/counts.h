/* Reads the shim's counters out of a process. It can write anything there, and so miscount itself.
 */
#pragma once

#include "maps.h"

/* How far the kernel may move the auxiliary vector from the strings above it, to randomise it. */
#define MAX_STACK_GAP (8192 + 16)
#define PLATFORM_NAME_BYTES 8

HG_INLINE u64 stack_top(u64 execfn) {
    /* The path given to exec is the last string; only one unused word follows it. */
    return (execfn + sizeof(u64) + HG_PAGE_BYTES) & ~(HG_PAGE_BYTES - 1ull);
}

/*
 * Nearly every process has an unused gap between its platform name and its arguments. The rest make
 * do with the stack's last word, and the padding or AT_NULL value under the random bytes.
 */
HG_INLINE void place_counters(struct hg_counters *counters, u64 random, u64 platform, u64 arg_start,
                              u64 execfn) {
    u64 first = (platform + PLATFORM_NAME_BYTES + HG_SHARD_BYTES - 1) & ~(HG_SHARD_BYTES - 1ull);
    u64 gap = arg_start - first;
    counters->wide = gap >= HG_SHARD_BYTES && gap <= MAX_STACK_GAP;
    counters->shard_mask = 0;
    if (!counters->wide) {
        counters->address[HG_CLOCK_GETTIME] = stack_top(execfn) - 8;
        counters->address[HG_GETTIMEOFDAY] = stack_top(execfn) - 4;
        counters->address[HG_TIME] = (random & ~3ull) - 4;
        return;
    }
    for (u32 shards = 2; shards <= HG_MAX_SHARDS; shards *= 2)
        if (gap >= shards * HG_SHARD_BYTES)
            counters->shard_mask = (shards - 1) * HG_SHARD_BYTES;
    for (u32 call = 0; call < HG_READS; call++)
        counters->address[call] = first + call * sizeof(u64);
}

struct tally {
    const struct hg_counters *counters;
    const void *copy; /* Of the wide counters; without one they are read from the current task. */
    u64 sums[HG_READS];
};

/* A page that cannot be read was never touched, and counts as zero. */
static long add_shard(u32 shard, struct tally *tally) {
    u64 words[HG_READS] = {0};
    u32 offset = shard * HG_SHARD_BYTES;
    if (tally->copy)
        bpf_probe_read_kernel(words, sizeof(words), tally->copy + offset);
    else
        bpf_probe_read_user(words, sizeof(words), (void *)tally->counters->address[0] + offset);
    for (u32 call = 0; call < HG_READS; call++)
        tally->sums[call] += words[call];
    return 0;
}

HG_INLINE void see_shards(struct hg_process *process, const void *copy) {
    struct tally tally = {.counters = &process->counters, .copy = copy};
    bpf_loop(process->counters.shard_mask / HG_SHARD_BYTES + 1, add_shard, &tally, 0);
    for (u32 call = 0; call < HG_READS; call++)
        process->last_seen[call] = tally.sums[call];
}

HG_INLINE bool has_own_counters(const struct hg_process *process) {
    return process->shim == HG_SHIM_PRESENT && !(process->flags & HG_BORROWS_MEMORY);
}

HG_FUNCTION void see_own_counters(struct hg_process *process) {
    if (!has_own_counters(process))
        return;
    if (process->counters.wide)
        return see_shards(process, NULL);
    for (u32 call = 0; call < HG_READS; call++) {
        u32 count = 0;
        bpf_probe_read_user(&count, sizeof(count), (void *)process->counters.address[call]);
        process->last_seen[call] = count;
    }
}

/* Only for the survey, which may sleep. Each copy is slow, so all shards come in one. */
HG_INLINE void see_counters_of(struct hg_process *process, struct task_struct *task) {
    struct path_buffer *copy = only_entry(&survey_buffer);
    const u64 *address = process->counters.address;
    u64 bytes = process->counters.shard_mask + HG_SHARD_BYTES;
    barrier_var(bytes);
    if (!has_own_counters(process) || !copy || bytes > sizeof(*copy))
        return;
    if (process->counters.wide) {
        if (!bpf_copy_from_user_task(copy, bytes, (void *)address[0], task, 0))
            see_shards(process, copy);
        return;
    }
    for (u32 call = 0; call < HG_READS; call++) {
        u32 count = 0;
        if (!bpf_copy_from_user_task(&count, sizeof(count), (void *)address[call], task, 0))
            process->last_seen[call] = count;
    }
}

/* A thread of the parent can count on between the copy and our reading, which looks like a fall. */
HG_INLINE u64 growth(const struct hg_process *process, u32 call) {
    s64 grown = process->last_seen[call] - process->baseline[call];
    if (grown < -(1 << 24) && !process->counters.wide)
        return (u32)grown;
    return grown < 0 ? 0 : grown;
}

HG_INLINE u64 *calls_under_stamp(struct hg_process *process) {
    return hg_is_altered(process->stamp) ? process->calls[true] : process->calls[false];
}

/* Books what the shim has counted, as altered or not by what it holds now. */
HG_FUNCTION void book_counters(struct hg_process *process) {
    u64 *calls = calls_under_stamp(process);
    for (u32 call = 0; call < HG_READS; call++) {
        if (process->shim == HG_SHIM_PRESENT)
            calls[call] += growth(process, call);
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
