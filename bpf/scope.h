/* The scope check. No program records, holds, signals or writes to a task that fails it. */
#pragma once

#include "maps.h"

#define HOST_NAMESPACE_INODE 0xeffffffc

HG_INLINE struct upid *number_at(struct pid *pid, u32 level) {
    return (void *)pid + bpf_core_field_offset(struct pid, numbers) +
           level * bpf_core_type_size(struct upid);
}

HG_INLINE u32 namespace_at(struct pid *pid, u32 level) {
    struct upid *number = number_at(pid, level);
    return BPF_CORE_READ(number, ns, ns.inum);
}

/* The number that the governed namespace knows this id by, or 0 when it is from outside. */
HG_FUNCTION u32 local_number(struct pid *pid) {
    u32 depth = shared.depth;
    if (!depth || !pid || BPF_CORE_READ(pid, level) < depth - 1 ||
        namespace_at(pid, depth - 1) != config.namespace_inode)
        return 0;
    struct upid *number = number_at(pid, depth - 1);
    return BPF_CORE_READ(number, nr);
}

HG_INLINE struct pid *process_id(struct task_struct *task) {
    return BPF_CORE_READ(task, group_leader, thread_pid);
}

HG_INLINE u32 local_pid(struct task_struct *task) {
    return local_number(process_id(task));
}

HG_INLINE u32 local_tid(struct task_struct *task) {
    return local_number(BPF_CORE_READ(task, thread_pid));
}

HG_INLINE bool is_traced_by_other(struct task_struct *task) {
    return task->ptrace && local_pid(task->parent) != shared.gate_pid;
}

struct ceded_search {
    struct pid *pid;
    u32 found;
};

static long look_for_ceded(u32 index, struct ceded_search *search) {
    u32 inode = namespace_at(search->pid, shared.depth + index);
    if (bpf_map_lookup_elem(&ceded, &inode))
        search->found = true;
    return 0;
}

/* How many namespaces lie between the governed one and a task inside it. */
HG_INLINE u32 levels_below(struct pid *pid) {
    return BPF_CORE_READ(pid, level) + 1 - shared.depth;
}

/* The task's PID when it is in our namespace or below, with no nearer gate; otherwise 0. */
HG_FUNCTION u32 governed_pid(struct task_struct *task) {
    struct ceded_search search = {.pid = process_id(task)};
    u32 pid = local_number(search.pid);
    if (!pid || BPF_CORE_READ(task, flags) & PF_KTHREAD)
        return 0;
    bpf_loop(levels_below(search.pid), look_for_ceded, &search, 0);
    return search.found ? 0 : pid;
}

/* The leader, or any other thread once the leader has ended. */
HG_INLINE u32 pid_of_representative(struct task_struct *task) {
    if (!task || !task->mm || (task->pid != task->tgid && task->group_leader->mm))
        return 0;
    return governed_pid(task);
}

HG_INLINE u32 own_namespace(struct pid *pid) {
    return namespace_at(pid, BPF_CORE_READ(pid, level));
}

/* Leaves the task's namespace to the gate that runs in it, for as long as the namespace lasts. */
HG_INLINE void cede_namespace(struct task_struct *gate) {
    struct pid *pid = process_id(gate);
    u32 inode = own_namespace(pid);
    if (levels_below(pid) && BPF_CORE_READ(gate, real_cred, euid.val) == 0)
        bpf_map_update_elem(&ceded, &inode, &inode, BPF_ANY);
}

/* Inode numbers are reused, so the first process of a new namespace wipes the slate. */
HG_INLINE void reclaim_if_new_namespace(struct task_struct *child) {
    struct pid *pid = process_id(child);
    struct upid *own = number_at(pid, BPF_CORE_READ(pid, level));
    u32 inode = own_namespace(pid);
    if (BPF_CORE_READ(own, nr) == 1)
        bpf_map_delete_elem(&ceded, &inode);
}

/* Run once by the gate: user space cannot learn how deep its own namespace is. */
SEC("syscall")
int set_scope(void) {
    struct pid *pid = process_id((void *)bpf_get_current_task());
    if (own_namespace(pid) != config.namespace_inode)
        return false;
    shared.depth = BPF_CORE_READ(pid, level) + 1;
    return true;
}
