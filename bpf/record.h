/* Keeps each process's record true to the process. */
#pragma once

#include "../native/arch/x86/bpf.h"
#include "counts.h"
#include "name.h"
#include "scope.h"

#define MAX_AUXV_ENTRIES 32
#define NO_EXEC_ID (~0ull)

struct auxv_scan {
    const void *entries;
    u64 compat, headers, loader, secure, random, execfn;
};

static long read_auxv_entry(u32 index, struct auxv_scan *scan) {
    u64 type = 0, value = 0;
    u32 word = hg_word_bytes(scan->compat);
    bpf_probe_read_kernel(&type, sizeof(type), scan->entries + 2 * index * word);
    bpf_probe_read_kernel(&value, sizeof(value), scan->entries + (2 * index + 1) * word);
    if (scan->compat)
        type = (u32)type, value = (u32)value;
    if (type == AT_PHDR)
        scan->headers = value;
    else if (type == AT_BASE)
        scan->loader = value;
    else if (type == AT_SECURE)
        scan->secure = value;
    else if (type == AT_RANDOM)
        scan->random = value;
    else if (type == AT_EXECFN)
        scan->execfn = value;
    return !type;
}

/* From the kernel's own copy of the auxiliary vector. */
HG_INLINE void read_auxv(struct auxv_scan *auxv, struct mm_struct *mm) {
    auxv->entries = __builtin_preserve_access_index(&mm->saved_auxv);
    auxv->compat = runs_compat_program(mm);
    bpf_loop(MAX_AUXV_ENTRIES, read_auxv_entry, auxv, 0);
}

HG_INLINE u64 exec_id_of(struct task_struct *task) {
    return BPF_CORE_READ(task, self_exec_id);
}

HG_INLINE void number_elevation(struct hg_process *process) {
    process->elevation_id = __sync_fetch_and_add(&shared.last_elevation_id, 1) + 1;
}

/* Drops all that was true of the former program alone. `exec_id` is set last, once it is judged. */
HG_FUNCTION void begin_program(struct hg_process *process, u32 flags) {
    book_counters(process);
    __builtin_memset(process->baseline, 0, sizeof(process->baseline));
    __builtin_memset(process->last_seen, 0, sizeof(process->last_seen));
    process->presence = HG_RUNTIME_ABSENT;
    process->runtime = 0;
    process->reads_clock_id = process->log_start = 0;
    process->live_writes = 0;
    process->hold_id = 0;
    process->fault = HG_NO_FAULT;
    process->flags = (process->flags & (HG_EXEMPT | HG_HOST_INIT | HG_COUNTED)) | flags;
    if (flags & HG_PRIVILEGED)
        number_elevation(process);
}

HG_INLINE bool has_image(const struct hg_process *process) {
    return process->image_exec_id == process->exec_id;
}

/* Of a program that has not run, and only among those that the kernel places from the top down. */
HG_INLINE u64 lowest_mapping(struct mm_struct *mm, const struct auxv_scan *auxv) {
    u64 lowest = top_of_mappings(mm), floor = lowest - lowest / 8;
    u64 mappings[] = {vdso_address(mm) - VDSO_DATA_BYTES, auxv->loader,
                      hg_page_start(auxv->headers)};
    for (u32 index = 0; index < HG_COUNT(mappings); index++)
        if (mappings[index] > floor && mappings[index] < lowest)
            lowest = mappings[index];
    return lowest;
}

/* Takes in where things are in a program that has been mapped. */
HG_FUNCTION void read_image(struct hg_process *process, struct task_struct *task) {
    u64 exec_id = exec_id_of(task);
    struct mm_struct *mm = BPF_CORE_READ(task, mm);
    struct auxv_scan auxv = {0};
    read_auxv(&auxv, mm);
    process->vdso = vdso_address(mm);
    process->vdso_bytes = vdso_bytes(mm);
    process->random_address = auxv.random;
    process->execfn_address = auxv.execfn;
    process->entry = instruction_pointer(task);
    process->free_below = lowest_mapping(mm, &auxv);
    process->first_stack = BPF_CORE_READ(mm, start_stack);
    barrier();
    process->image_exec_id = exec_id;
}

/* True when the user or the group has changed. */
HG_FUNCTION bool read_ids(struct hg_process *process, struct task_struct *task) {
    const struct cred *cred = BPF_CORE_READ(task, real_cred);
    struct hg_ids was = process->ids;
    process->ids = (struct hg_ids){BPF_CORE_READ(cred, uid.val), BPF_CORE_READ(cred, gid.val),
                                   BPF_CORE_READ(cred, euid.val), BPF_CORE_READ(cred, egid.val)};
    const struct hg_ids *now = &process->ids;
    return (now->uid ^ was.uid) | (now->gid ^ was.gid) | (now->euid ^ was.euid) |
           (now->egid ^ was.egid);
}

HG_FUNCTION void read_family(struct hg_process *process, struct task_struct *task) {
    process->parent_pid = local_pid(BPF_CORE_READ(task, real_parent));
    process->session_id = local_number(BPF_CORE_READ(task, signal, pids[PIDTYPE_SID]));
}

HG_INLINE u64 start_ns(struct task_struct *task) {
    return BPF_CORE_READ(task, group_leader, start_boottime);
}

HG_INLINE struct host_thread host_thread_of(struct task_struct *task) {
    return (struct host_thread){BPF_CORE_READ(task, start_boottime), BPF_CORE_READ(task, pid)};
}

HG_INLINE struct host_thread host_leader_of(struct task_struct *task) {
    return (struct host_thread){start_ns(task), BPF_CORE_READ(task, tgid)};
}

HG_INLINE struct hg_process *add_process(struct task_struct *task, u32 pid,
                                         const struct hg_process *model, u64 how) {
    struct host_thread leader = host_leader_of(task);
    long failure = model ? bpf_map_update_elem(&processes, &pid, model, how) : -1;
    if (failure && !find_process(pid))
        __sync_fetch_and_add(&shared.untracked, 1);
    if (!failure && config.skips_tracepoints)
        bpf_map_update_elem(&local_pids, &leader, &pid, BPF_ANY);
    return failure ? NULL : find_process(pid);
}

/* The record, unless it is of a process that had this PID earlier. */
HG_INLINE struct hg_process *known_process(struct task_struct *task, u32 pid) {
    struct hg_process *process = find_process(pid);
    return process && process->start_ns == start_ns(task) ? process : NULL;
}

/* A record says nothing about any program but the one for which it was made. */
HG_INLINE bool runs_recorded_program(const struct hg_process *process, struct task_struct *task) {
    return process->exec_id == exec_id_of(task);
}

HG_INLINE struct hg_process *valid_record(struct task_struct *task) {
    u32 pid = governed_pid(task);
    struct hg_process *process = pid ? known_process(task, pid) : NULL;
    return process && runs_recorded_program(process, task) ? process : NULL;
}

/* The task's record, made if it started before we did. Its program is then still to be read. */
HG_FUNCTION struct hg_process *adopt(struct task_struct *task, u32 pid) {
    struct hg_process *process = find_process(pid);
    if (process && process->start_ns == start_ns(task))
        return process;
    process = add_process(task, pid, only_entry(&blank_process), process ? BPF_ANY : BPF_NOEXIST);
    if (!process)
        return known_process(task, pid);
    process->pid = pid;
    process->exec_id = process->image_exec_id = NO_EXEC_ID;
    process->start_ns = start_ns(task);
    if (pid == 1 && config.namespace_inode == HOST_NAMESPACE_INODE)
        process->flags = HG_HOST_INIT;
    process->judgement.step = HG_STEPS;
    read_ids(process, task);
    read_family(process, task);
    process->judged_session_id = process->session_id;
    const struct hg_process *parent = find_process(process->parent_pid);
    process->elevation_id = parent ? parent->elevation_id : 0;
    return process;
}

HG_INLINE bool is_up_to_date(const struct hg_process *process) {
    return hg_is_up_to_date(process, find_clock(process->judgement.clock_id), &shared);
}
