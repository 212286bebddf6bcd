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
    struct task_struct *task;
    u64 sums[HG_READS];
};

/* A page that cannot be read was never touched, and counts as zero. */
#define DEFINE_TALLY(name, read)                                                                   \
    static long name(u32 shard, struct tally *tally) {                                             \
        u64 words[HG_READS] = {0};                                                                 \
        const u64 *address = tally->counters->address;                                             \
        if (tally->counters->wide)                                                                 \
            read(words, sizeof(words), (void *)address[0] + shard * HG_SHARD_BYTES);               \
        else                                                                                       \
            for (u32 call = 0; call < HG_READS; call++)                                            \
                read(&words[call], sizeof(u32), (void *)address[call]);                            \
        for (u32 call = 0; call < HG_READS; call++)                                                \
            tally->sums[call] += words[call];                                                      \
        return 0;                                                                                  \
    }
#define READ_FROM_TASK(to, bytes, from) bpf_copy_from_user_task(to, bytes, from, tally->task, 0)
DEFINE_TALLY(tally_current, bpf_probe_read_user)
DEFINE_TALLY(tally_other, READ_FROM_TASK)

/* Any task but the current one needs a program that may sleep. */
HG_INLINE void see_counters(struct hg_process *process, struct task_struct *task, bool current) {
    struct tally tally = {.counters = &process->counters, .task = task};
    u32 shards = process->counters.shard_mask / HG_SHARD_BYTES + 1;
    if (process->shim != HG_SHIM_PRESENT || process->flags & HG_BORROWS_MEMORY)
        return;
    if (current)
        bpf_loop(shards, tally_current, &tally, 0);
    else
        bpf_loop(shards, tally_other, &tally, 0);
    for (u32 call = 0; call < HG_READS; call++)
        process->last_seen[call] = tally.sums[call];
}

HG_FUNCTION void see_own_counters(struct hg_process *process) {
    see_counters(process, NULL, true);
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
