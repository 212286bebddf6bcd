/* Collects the calls that a runtime has logged in its own memory. */
#pragma once

#include "events.h"
#include "record.h"

struct collection {
    struct hg_process *process;
    struct task_struct *task;
    u32 end;
};

HG_INLINE void *log_end_of(const struct hg_process *process) {
    return (void *)HG_STATE_FIELD(process->runtime, log_end);
}

HG_INLINE void *next_entry(const struct hg_process *process, u32 position) {
    return (void *)HG_STATE_FIELD(process->runtime, log) +
           position % HG_LOG_ENTRIES * sizeof(struct hg_log_entry);
}

/* The daemon's walk and the process's own exit can collect at once, so each entry is claimed. */
HG_INLINE long take_entry(struct collection *collection, u32 position,
                          const struct hg_log_entry *entry) {
    struct hg_process *process = collection->process;
    bool is_written = (entry->tag ^ hg_log_tag(position, 0, false)) >> 3 == 0;
    /* One of the last may be half written; an earlier one has been overwritten or abandoned. */
    if (position == collection->end || (!is_written && collection->end - position <= HG_SHARDS))
        return 1;
    if (__sync_val_compare_and_swap(&process->log_start, position, position + 1) != position)
        return 0;
    if (is_written)
        report_call(process, entry);
    else
        __sync_fetch_and_add(&shared.lost_call_events, 1);
    return 0;
}

/* How many there are to collect. */
HG_INLINE u32 begin_collection(const struct collection *collection) {
    struct hg_process *process = collection->process;
    s32 waiting = collection->end - process->log_start;
    if (waiting < 0)
        process->log_start = collection->end;
    if (waiting <= HG_LOG_ENTRIES)
        return waiting < 0 ? 0 : waiting;
    __sync_fetch_and_add(&shared.lost_call_events, waiting - HG_LOG_ENTRIES);
    process->log_start = collection->end - HG_LOG_ENTRIES;
    return HG_LOG_ENTRIES;
}

static long collect_own_entry(u32 index, struct collection *collection) {
    struct hg_log_entry entry = {0};
    u32 position = collection->process->log_start;
    bpf_probe_read_user(&entry, sizeof(entry), next_entry(collection->process, position));
    return take_entry(collection, position, &entry);
}

HG_FUNCTION void collect_own_log(struct hg_process *process) {
    struct collection collection = {.process = process};
    if (has_own_runtime(process) &&
        !bpf_probe_read_user(&collection.end, sizeof(collection.end), log_end_of(process)))
        bpf_loop(begin_collection(&collection), collect_own_entry, &collection, 0);
}

/* For a child, whose copy holds its parent's calls. */
HG_INLINE void skip_own_log(struct hg_process *process) {
    if (has_own_runtime(process))
        bpf_probe_read_user(&process->log_start, sizeof(process->log_start), log_end_of(process));
}

static long collect_entry(u32 index, struct collection *collection) {
    struct hg_log_entry entry = {0};
    u32 position = collection->process->log_start;
    const void *address = next_entry(collection->process, position);
    if (!is_plain_memory(collection->task, address) ||
        bpf_copy_from_user_task(&entry, sizeof(entry), address, collection->task, 0))
        return 1;
    return take_entry(collection, position, &entry);
}

/* The daemon runs this often while calls are logged. */
SEC("iter.s/task")
int collect_logs(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    struct hg_process *process = task && pid_of_representative(task) ? valid_record(task) : NULL;
    struct collection collection = {.process = process, .task = task};
    if (task && process && has_own_runtime(process) && is_plain_memory(task, log_end_of(process)) &&
        !bpf_copy_from_user_task(&collection.end, sizeof(collection.end), log_end_of(process), task,
                                 0))
        bpf_loop(begin_collection(&collection), collect_entry, &collection, 0);
    return 0;
}
