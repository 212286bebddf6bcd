/* Finds a process's timers, which the gate sets again when its clock changes. */
#pragma once

#include "record.h"

#define MOST_SEARCHED_FILES 4096
#define MOST_SEARCHED_TIMERS 65536

/* A file on a disk can have this name too, but is not its own parent. */
HG_INLINE bool is_timerfd(struct file *file) {
    const u64 start_of_name = 0x646672656d69745b; /* "[timerfd" */
    struct dentry *entry = BPF_CORE_READ(file, f_path.dentry);
    u64 name = 0;
    bpf_probe_read_kernel(&name, sizeof(name), BPF_CORE_READ(entry, d_name.name));
    return name == start_of_name && BPF_CORE_READ(entry, d_parent) == entry;
}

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

struct timer_search {
    void *head, *node;
    struct seq_file *output;
    u32 listed;
};

HG_INLINE struct timer_search search_timers(struct task_struct *task) {
    void *head = (void *)BPF_CORE_READ(task, signal) +
                 bpf_core_field_offset(struct signal_struct, posix_timers);
    return (struct timer_search){.head = head, .node = head};
}

HG_INLINE const struct k_itimer *next_timer(struct timer_search *search) {
    bpf_probe_read_kernel(&search->node, sizeof(search->node), search->node);
    if (!search->node || search->node == search->head)
        return NULL;
    return search->node - bpf_core_field_offset(struct k_itimer, list);
}

/* The hg_thread_flag of each kind that it may have. */
HG_FUNCTION u32 kinds_of_timers(struct task_struct *task) {
    struct timer_search search = search_timers(task);
    return (lacks_timerfds(task) ? 0 : HG_HAS_TIMERFDS) |
           (next_timer(&search) ? HG_HAS_POSIX_TIMERS : 0);
}

HG_INLINE bool is_armed(const struct k_itimer *timer) {
    if (bpf_core_field_exists(timer->it_status))
        return BPF_CORE_READ(timer, it_status);
    return BPF_CORE_READ(timer, it_active) || BPF_CORE_READ(timer, it_interval);
}

/* The kernel moves a timer that was given a length to the monotonic clock. */
static long list_timer(u32 index, struct timer_search *search) {
    const struct k_itimer *timer = next_timer(search);
    if (!timer || search->listed == HG_TIMERS)
        return 1;
    struct hg_armed_timer armed = {BPF_CORE_READ(timer, it_id), BPF_CORE_READ(timer, it_clock),
                                   BPF_CORE_READ(timer, it.real.timer._softexpires),
                                   BPF_CORE_READ(timer, it_interval)};
    bool is_alarm = armed.clock == HG_REALTIME_ALARM;
    if (is_alarm)
        armed.real_ns = BPF_CORE_READ(timer, it.alarm.alarmtimer.timer._softexpires);
    if (hg_is_wall_clock(armed.clock) && is_armed(timer) &&
        (is_alarm || (u32)BPF_CORE_READ(timer, it.real.timer.base, clockid) == armed.clock)) {
        bpf_seq_write(search->output, &armed, sizeof(armed));
        search->listed++;
    }
    return 0;
}

/* The gate limits this walk to one thread. */
SEC("iter/task")
int list_timers(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    if (!task || !governed_pid(task))
        return 0;
    struct timer_search search = search_timers(task);
    search.output = context->meta->seq;
    search.listed = shared.zero;
    bpf_loop(MOST_SEARCHED_TIMERS, list_timer, &search, 0);
    return 0;
}
