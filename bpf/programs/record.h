/* Keeps each process's record true to the process. */
#pragma once

#include "../x86/kernel.h"
#include "counts.h"
#include "name.h"
#include "scope.h"

#define MAX_AUXV_ENTRIES 32

struct auxv_scan {
    const void *entries;
    u64 compat, platform, secure, random, execfn;
};

static long read_auxv_entry(u32 index, struct auxv_scan *scan) {
    u64 type = 0, value = 0;
    u32 word = scan->compat ? sizeof(u32) : sizeof(u64);
    bpf_probe_read_kernel(&type, sizeof(type), scan->entries + 2 * index * word);
    bpf_probe_read_kernel(&value, sizeof(value), scan->entries + (2 * index + 1) * word);
    if (scan->compat)
        type = (u32)type, value = (u32)value;
    if (type == AT_PLATFORM)
        scan->platform = value;
    else if (type == AT_SECURE)
        scan->secure = value;
    else if (type == AT_RANDOM)
        scan->random = value;
    else if (type == AT_EXECFN)
        scan->execfn = value;
    return !type;
}

/* Takes in the program that the task runs now, from the kernel's own copy of its auxiliary vector.
 */
HG_FUNCTION void read_image(struct hg_process *process, struct task_struct *task) {
    struct mm_struct *mm = BPF_CORE_READ(task, mm);
    struct auxv_scan auxv = {
        .entries = __builtin_preserve_access_index(&mm->saved_auxv),
        .compat = runs_compat_program(mm),
    };
    bpf_loop(MAX_AUXV_ENTRIES, read_auxv_entry, &auxv, 0);

    book_counters(process);
    __builtin_memset(process->baseline, 0, sizeof(process->baseline));
    __builtin_memset(process->last_seen, 0, sizeof(process->last_seen));
    place_counters(&process->counters, auxv.random, auxv.platform, BPF_CORE_READ(mm, arg_start),
                   auxv.execfn);

    process->exec_id = BPF_CORE_READ(task, self_exec_id);
    process->vdso = vdso_address(mm);
    process->vdso_bytes = vdso_bytes(mm);
    process->random_address = auxv.random;
    process->execfn_address = auxv.execfn;
    process->shim = HG_SHIM_UNKNOWN;
    process->stamp = 0;
    process->live_writes = 0;
    process->fault = HG_NO_FAULT;
    process->flags &= HG_EXEMPT | HG_HOST_INIT | HG_COUNTED;
    process->flags |= auxv.compat ? HG_COMPAT : 0;
    if (auxv.secure) {
        process->flags |= HG_PRIVILEGED;
        process->barrier = __sync_fetch_and_add(&shared.last_barrier, 1) + 1;
    }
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

HG_INLINE struct hg_process *add_process(u32 pid, const struct hg_process *model) {
    if (model && !bpf_map_update_elem(&processes, &pid, model, BPF_ANY))
        return find_process(pid);
    __sync_fetch_and_add(&shared.untracked, 1);
    return NULL;
}

/* The record, unless a process that had this PID earlier left it while no gate ran. */
HG_INLINE struct hg_process *known_process(struct task_struct *task, u32 pid) {
    struct hg_process *process = find_process(pid);
    return process && process->start_ns == start_ns(task) ? process : NULL;
}

HG_INLINE bool runs_recorded_program(const struct hg_process *process, struct task_struct *task) {
    return process->exec_id == BPF_CORE_READ(task, self_exec_id);
}

/* The task's record, made if it started unseen. */
HG_FUNCTION struct hg_process *adopt(struct task_struct *task, u32 pid) {
    struct hg_process *process = known_process(task, pid);
    if (process)
        return process;
    process = add_process(pid, only_entry(&blank_process));
    if (!process)
        return NULL;
    process->pid = pid;
    process->start_ns = start_ns(task);
    process->exec_id = -1;
    if (pid == 1 && config.namespace_inode == HOST_NAMESPACE_INODE)
        process->flags = HG_HOST_INIT;
    process->judgement.step = HG_STEPS;
    read_ids(process, task);
    read_family(process, task);
    process->judged_session_id = process->session_id;
    const struct hg_process *parent = find_process(process->parent_pid);
    process->barrier = parent ? parent->barrier : 0;
    return process;
}

/* The same, and caught up with any exec that went unseen. */
HG_INLINE struct hg_process *current_record(struct task_struct *task, u32 pid) {
    struct hg_process *process = adopt(task, pid);
    if (!process || runs_recorded_program(process, task))
        return process;
    read_image(process, task);
    struct task_struct *leader = BPF_CORE_READ(task, group_leader);
    set_name(process, __builtin_preserve_access_index(&leader->comm[0]));
    process->flags |= HG_NAME_GUESSED;
    return process;
}

HG_INLINE bool is_settled(const struct hg_process *process) {
    return hg_is_settled(process, find_clock(process->judgement.clock_id), &shared);
}
