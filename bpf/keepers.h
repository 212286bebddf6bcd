/* Notices the death of a gate, a guard or a daemon, and lets all go when no gate will come. */
#pragma once

#include "hold_table.h"

/* A CPU has room for one signal on its way, so a walk may have to leave some for the next. */
#define MOST_WALKS 256

struct release {
    u32 left_some;
};

HG_INLINE bool continue_thread(const struct hg_hold *slot) {
    struct task_struct *task = bpf_task_from_pid(slot->host_tid);
    if (!task)
        return true;
    long failure =
        local_pid(task) == slot->pid ? bpf_send_signal_task(task, SIGCONT, PIDTYPE_TGID, 0) : 0;
    bpf_task_release(task);
    return failure != -EBUSY;
}

static long release_hold(u32 index, struct release *release) {
    struct hg_hold *slot = hold_slot(index);
    if (!slot || slot->state <= HG_HOLD_FILLING)
        return 0;
    if (hg_forbid_stop(slot, slot->number)) {
        if (!continue_thread(slot)) {
            release->left_some = true;
            return 0;
        }
        __sync_fetch_and_add(&shared.visible_stops, 1);
    }
    slot->state = HG_HOLD_FREE;
    __sync_fetch_and_add(&shared.late_holds, 1);
    return 0;
}

static long release_holds(u32 walk, void *unused) {
    struct release release = {false};
    bpf_loop(HG_MAX_HOLDS, release_hold, &release, 0);
    return !release.left_some;
}

HG_INLINE void note_signals(enum hg_keeper keeper, struct task_struct *task) {
    shared.keeper_signals[keeper] = (u64)BPF_CORE_READ(task, signal);
}

/* Run by the gate and by the guard, each before it names itself a keeper. */
SEC("syscall")
int add_keeper(const u32 *keeper) {
    struct task_struct *task = (void *)bpf_get_current_task();
    if (own_namespace(process_id(task)) != config.namespace_inode)
        return false;
    if (*keeper == HG_GATE)
        note_signals(HG_GATE, task);
    else
        note_signals(HG_GUARD, task);
    return true;
}

HG_INLINE int watch_keepers(struct task_struct *task) {
    u32 pid = local_pid(task);
    if (!pid)
        return 0;
    if (task->signal->flags & SIGNAL_GROUP_EXIT)
        for (u32 keeper = 0; keeper < HG_KEEPERS; keeper++)
            if (shared.keepers[keeper] == pid)
                __sync_val_compare_and_swap(&shared.keepers[keeper], pid, 0);
    if (config.signals_any_task && !gate_will_come())
        bpf_loop(MOST_WALKS, release_holds, NULL, 0);
    return 0;
}

SEC("tp_btf/sched_process_exit")
int BPF_PROG(on_keeper_exit, struct task_struct *task) {
    return watch_keepers(task);
}

SEC("tp_btf/sched_process_exit")
int BPF_PROG(on_keeper_exit_2, struct task_struct *task) {
    return watch_keepers(task);
}
