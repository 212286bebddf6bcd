/* Finds a process's timers, which the gate sets again when its clock changes. */
#pragma once

#include "record.h"

#define MOST_SEARCHED_FILES 4096
#define MOST_LISTED_FILES 65536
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
    struct file **files;
    s64 soonest_ns;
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

HG_INLINE bool is_queued(const struct hrtimer *timer) {
    if (bpf_core_field_exists(timer->is_queued))
        return BPF_CORE_READ(timer, is_queued);
    return BPF_CORE_READ(timer, state);
}

/* A periodic one that has fired waits outside the queue until its signal is taken. */
HG_INLINE bool has_itimer(const struct signal_struct *signal) {
    return is_queued(__builtin_preserve_access_index(&signal->real_timer)) ||
           BPF_CORE_READ(signal, it_real_incr);
}

/* The hg_timer_flag of each kind that it may have. */
HG_FUNCTION u32 kinds_of_timers(struct task_struct *task) {
    struct timer_search search = search_timers(task);
    return (lacks_timerfds(task) ? 0 : HG_HAS_TIMERFDS) |
           (next_timer(&search) ? HG_HAS_POSIX_TIMERS : 0) |
           (has_itimer(BPF_CORE_READ(task, signal)) ? HG_HAS_ITIMER : 0);
}

HG_INLINE bool is_armed(const struct k_itimer *timer) {
    if (bpf_core_field_exists(timer->it_status))
        return BPF_CORE_READ(timer, it_status);
    return BPF_CORE_READ(timer, it_active) || BPF_CORE_READ(timer, it_interval);
}

HG_INLINE bool wakes_machine(u32 clock) {
    return clock == HG_REALTIME_ALARM || clock == HG_BOOTTIME_ALARM;
}

/* Gives its hg_listed_flag. */
HG_INLINE u32 take_in_expiry(struct timer_search *search, const struct hrtimer *timer) {
    const struct hrtimer_clock_base *base = BPF_CORE_READ(timer, base);
    s64 real_ns = BPF_CORE_READ(timer, _softexpires) - BPF_CORE_READ(base, offset);
    u32 flags = (is_queued(timer) ? HG_TIMER_QUEUED : 0) |
                (BPF_CORE_READ(base, clockid) == HG_MONOTONIC ? HG_TIMER_MONOTONIC : 0);
    if (flags & HG_TIMER_QUEUED && real_ns < search->soonest_ns)
        search->soonest_ns = real_ns;
    return flags;
}

static long list_timer(u32 index, struct timer_search *search) {
    const struct k_itimer *timer = next_timer(search);
    if (!timer)
        return 1;
    u32 clock = BPF_CORE_READ(timer, it_clock);
    u64 unread = BPF_CORE_READ(timer, it_overrun) + 1;
    struct hg_listed_timer listed = {.id = BPF_CORE_READ(timer, it_id),
                                     .clock = HG_PROCESSORS_CLOCK,
                                     .unread = unread > 0xffff ? 0xffff : unread,
                                     .interval_ns = BPF_CORE_READ(timer, it_interval)};
    if (hg_is_wall_clock(clock) || hg_is_steady_clock(clock)) {
        const struct hrtimer *inner = __builtin_preserve_access_index(&timer->it.real.timer);
        listed.real_ns = BPF_CORE_READ(inner, _softexpires);
        if (wakes_machine(clock)) {
            inner = __builtin_preserve_access_index(&timer->it.alarm.alarmtimer.timer);
            listed.real_ns = BPF_CORE_READ(timer, it.alarm.alarmtimer.node.expires);
        }
        listed.clock = clock;
        listed.flags = take_in_expiry(search, inner) | (is_armed(timer) ? HG_TIMER_ARMED : 0) |
                       (BPF_CORE_READ(timer, it_sigev_notify) == SIGEV_NONE ? HG_TIMER_SILENT : 0);
    }
    if (search->listed < HG_TIMERS)
        bpf_seq_write(search->output, &listed, sizeof(listed));
    search->listed++;
    return 0;
}

HG_INLINE void list_itimer(struct timer_search *search, const struct signal_struct *signal) {
    const struct hrtimer *timer = __builtin_preserve_access_index(&signal->real_timer);
    struct hg_listed_timer listed = {.clock = HG_MONOTONIC,
                                     .real_ns = BPF_CORE_READ(timer, _softexpires),
                                     .interval_ns = BPF_CORE_READ(signal, it_real_incr)};
    listed.flags = take_in_expiry(search, timer) | HG_TIMER_ARMED | HG_TIMER_ITIMER;
    if (has_itimer(signal))
        bpf_seq_write(search->output, &listed, sizeof(listed));
}

/* One that is readable already can wake nobody by expiring again. */
static long take_in_timerfd(u32 fd, struct timer_search *search) {
    struct file *file = NULL;
    bpf_probe_read_kernel(&file, sizeof(file), search->files + fd);
    if (!file || !is_timerfd(file))
        return 0;
    const struct timerfd_ctx *timer = BPF_CORE_READ(file, private_data);
    const struct hrtimer *inner = __builtin_preserve_access_index(&timer->t.tmr);
    if (wakes_machine(BPF_CORE_READ(timer, clockid)))
        inner = __builtin_preserve_access_index(&timer->t.alarm.timer);
    if (!BPF_CORE_READ(timer, ticks))
        take_in_expiry(search, inner);
    return 0;
}

/* The gate limits this walk to one thread. */
SEC("iter/task")
int list_timers(struct bpf_iter__task *context) {
    struct task_struct *task = context->task;
    if (!task || !governed_pid(task))
        return 0;
    const struct fdtable *table = BPF_CORE_READ(task, files, fdt);
    u32 files = BPF_CORE_READ(table, max_fds);
    struct timer_search search = search_timers(task);
    search.output = context->meta->seq;
    search.listed = shared.zero;
    search.files = BPF_CORE_READ(table, fd);
    search.soonest_ns = HG_LATEST_NS + shared.zero;
    bpf_loop(MOST_SEARCHED_TIMERS, list_timer, &search, 0);
    list_itimer(&search, BPF_CORE_READ(task, signal));
    bpf_loop(files < MOST_LISTED_FILES ? files : MOST_LISTED_FILES, take_in_timerfd, &search, 0);
    struct hg_listed_timer last = {.real_ns = search.soonest_ns};
    bpf_seq_write(search.output, &last, sizeof(last));
    return 0;
}
