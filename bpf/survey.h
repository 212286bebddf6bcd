/* Walks over all tasks, for the daemon and for the gate. */
#pragma once

#include "catch_up.h"
#include "deadlines.h"
#include "keepers.h"

/* The leader, or any other thread once the leader has ended. */
HG_INLINE u32 pid_of_representative(struct task_struct *task) {
    if (!task || !task->mm || (task->pid != task->tgid && task->group_leader->mm))
        return 0;
    return governed_pid(task);
}

static long note_anonymous(struct task_struct *task, struct vm_area_struct *area, bool *anonymous) {
    *anonymous = !area->vm_file;
    return 0;
}

/* Reading a file that the process has mapped there instead could block the daemon for good. */
HG_INLINE bool is_plain_memory(struct task_struct *task, u64 address) {
    bool anonymous = false;
    bpf_find_vma(task, address, note_anonymous, &anonymous, 0);
    return anonymous;
}

/* The kernel keeps 15 bytes of a name. The whole path given to exec is still on the stack. */
HG_INLINE void recover_name(struct hg_process *process, struct task_struct *task) {
    struct path_buffer *path = only_entry(&survey_buffer);
    u64 bytes = stack_top(process->execfn_address) - process->execfn_address;
    barrier_var(bytes);
    if (path && bytes <= PATH_BYTES && is_plain_memory(task, process->execfn_address) &&
        !bpf_copy_from_user_task(path->text, bytes, (void *)process->execfn_address, task, 0))
        set_name(process, base_name(path->text), false);
    if (is_a_gate(process))
        cede_namespace(task);
}

HG_INLINE void obey_order(struct hg_process *process, u32 pid) {
    const struct hg_order *order = bpf_map_lookup_elem(&orders, &pid);
    if (!order || order->generation != process->generation)
        return;
    process->judgement = order->judgement;
    process->judged_session_id = process->session_id;
    process->barrier = order->barrier ?: process->barrier;
    process->generation++;
}

/* The daemon's snapshot. It adopts unknown processes and carries out the daemon's orders. */
SEC("iter.s/task")
int survey(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    u32 pid = pid_of_representative(task);
    if (!task || !pid)
        return 0;
    /* One that is half-way through a fork or an exec is left to the hook that is about to fire. */
    bool is_unborn = task->__state & TASK_NEW;
    struct hg_process *process =
        is_unborn || is_loading(task) ? known_process(task, pid) : adopt(task, pid);
    if (!process)
        return 0;
    if (!is_unborn)
        catch_up(process, task);

    if (process->flags & HG_NAME_GUESSED && has_image(process))
        recover_name(process, task);
    if (pid == shared.daemon_pid) {
        note_signals(HG_DAEMON, task);
        shared.keepers[HG_DAEMON] = pid;
        process->flags |= HG_EXEMPT;
        choose(process);
    }
    read_family(process, task);
    /* Otherwise this could hide a change of user from the hook that is about to act on it. */
    if (!shared.ids_are_current)
        read_ids(process, task);
    obey_order(process, pid);
    if (shared.survey_counts && process->shim == HG_SHIM_PRESENT &&
        runs_recorded_program(process, task) && is_plain_memory(task, process->counters.address[0]))
        see_counters_of(process, task);
    bpf_seq_write(context->meta->seq, process, sizeof(*process));
    return 0;
}

HG_INLINE bool differs_from_lender(const struct hg_process *process) {
    const struct hg_process *lender = find_process(process->parent_pid);
    return lender && lender->judgement.clock_id != process->judgement.clock_id;
}

#define MOST_SEARCHED_FILES 4096

struct file_search {
    struct file **files;
    u32 found;
};

static long look_for_timerfd(u32 fd, struct file_search *search) {
    struct file *file = NULL;
    bpf_probe_read_kernel(&file, sizeof(file), search->files + fd);
    if (file && is_timerfd(file))
        search->found = true;
    return search->found;
}

HG_INLINE bool lacks_timerfds(struct task_struct *task) {
    const struct fdtable *table = BPF_CORE_READ(task, files, fdt);
    struct file_search search = {.files = BPF_CORE_READ(table, fd)};
    u32 count = BPF_CORE_READ(table, max_fds);
    return count <= MOST_SEARCHED_FILES && bpf_loop(count, look_for_timerfd, &search, 0) >= 0 &&
           !search.found;
}

SEC("iter/task")
int find_unsettled(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    u32 pid = pid_of_representative(task);
    struct hg_process *process = task && pid ? known_process(task, pid) : NULL;
    if (!process || !runs_recorded_program(process, task))
        return 0;
    /* Whoever serves its hold looks at its clock once more, after it has cleared this mark. */
    if (process->awaits_clock && open_ticket(process->ticket))
        return 0;
    if (process->flags & HG_BORROWS_MEMORY) {
        if (differs_from_lender(process))
            report_fault(process, HG_SHARED_MEMORY);
    } else if (!is_settled(process)) {
        struct hg_unsettled unsettled = {pid, local_tid(task), lacks_timerfds(task)};
        bpf_seq_write(context->meta->seq, &unsettled, sizeof(unsettled));
    }
    return 0;
}
