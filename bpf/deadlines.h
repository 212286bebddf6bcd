/* Recognises the system calls that carry an absolute wall-clock deadline. */
#pragma once

#include "request.h"

#define ABSOLUTE_TIME 1 /* TIMER_ABSTIME and TFD_TIMER_ABSTIME */
#define FUTEX_COMMAND 0x7f
#define FUTEX_CLOCK_REALTIME 0x100
enum { FUTEX_LOCK_PI = 6, FUTEX_WAIT_BITSET = 9, FUTEX_WAIT_REQUEUE_PI = 11, FUTEX_LOCK_PI2 = 13 };

#define MAX_TIMERS 65536
#define NO_CLOCK_ID 0xffffffffu

HG_INLINE bool has_deadline(struct hg_call *call, u32 clock, u32 arg, u16 restart) {
    call->clock = clock;
    call->deadline_arg = arg;
    call->deadline_address = call->args[arg];
    call->restart = restart;
    return hg_is_wall_clock(clock) && call->deadline_address;
}

HG_INLINE bool futex_has_deadline(struct hg_call *call) {
    u32 command = call->args[1] & FUTEX_COMMAND;
    u32 clock = call->args[1] & FUTEX_CLOCK_REALTIME ? HG_REALTIME : NO_CLOCK_ID;
    if (command == FUTEX_WAIT_BITSET)
        return has_deadline(call, clock, 3, HG_RESTART_NO_HANDLER);
    if (command == FUTEX_LOCK_PI)
        return has_deadline(call, HG_REALTIME, 3, HG_RESTART_ALWAYS);
    return (command == FUTEX_LOCK_PI2 || command == FUTEX_WAIT_REQUEUE_PI) &&
           has_deadline(call, clock, 3, HG_RESTART_ALWAYS);
}

/* Each of these fills in where the call's deadline is, and says whether it has one. */
HG_FUNCTION bool wait_has_deadline(struct hg_call *call) {
    switch (call->kind) {
    case HG_CALL_FUTEX:
        return futex_has_deadline(call);
    case HG_CALL_FUTEX_WAITV:
        return has_deadline(call, call->args[4], 3, HG_RESTART_SYS);
    case HG_CALL_FUTEX_WAIT:
        return has_deadline(call, call->args[5], 4, HG_RESTART_NO_HANDLER);
    case HG_CALL_SLEEP:
        return call->args[1] & ABSOLUTE_TIME &&
               has_deadline(call, call->args[0], 2, HG_RESTART_NO_HANDLER);
    case HG_CALL_QUEUE:
        return has_deadline(call, HG_REALTIME, 4, HG_RESTART_SYS);
    }
    return false;
}

HG_INLINE struct file *file_of(struct task_struct *task, u32 fd) {
    const struct fdtable *table = BPF_CORE_READ(task, files, fdt);
    struct file *file = NULL;
    if (fd < BPF_CORE_READ(table, max_fds))
        bpf_probe_read_kernel(&file, sizeof(file), BPF_CORE_READ(table, fd) + fd);
    return file;
}

/* A file on a disk can have this name too, but is not its own parent. */
HG_INLINE bool is_timerfd(struct file *file) {
    const u64 start_of_name = 0x646672656d69745b; /* "[timerfd" */
    struct dentry *entry = BPF_CORE_READ(file, f_path.dentry);
    u64 name = 0;
    bpf_probe_read_kernel(&name, sizeof(name), BPF_CORE_READ(entry, d_name.name));
    return name == start_of_name && BPF_CORE_READ(entry, d_parent) == entry;
}

/* Rubbish for another kind of file, but then the call fails, and a failed call is not repeated. */
HG_INLINE u32 timerfd_clock(struct task_struct *task, u32 fd) {
    struct file *file = file_of(task, fd);
    const struct timerfd_ctx *timer = BPF_CORE_READ(file, private_data);
    return timer ? (u32)BPF_CORE_READ(timer, clockid) : NO_CLOCK_ID;
}

struct timer_search {
    void *head, *node;
    int id;
    u32 clock;
};

static long try_timer(u32 index, struct timer_search *search) {
    bpf_probe_read_kernel(&search->node, sizeof(search->node), search->node);
    if (!search->node || search->node == search->head)
        return 1;
    const struct k_itimer *timer = search->node - bpf_core_field_offset(struct k_itimer, list);
    if (BPF_CORE_READ(timer, it_id) != search->id)
        return 0;
    search->clock = BPF_CORE_READ(timer, it_clock);
    return 1;
}

HG_INLINE u32 posix_timer_clock(struct task_struct *task, int id) {
    void *head = (void *)BPF_CORE_READ(task, signal) +
                 bpf_core_field_offset(struct signal_struct, posix_timers);
    struct timer_search search = {.head = head, .node = head, .id = id, .clock = NO_CLOCK_ID};
    bpf_loop(MAX_TIMERS, try_timer, &search, 0);
    return search.clock;
}

HG_FUNCTION bool timer_is_on_wall_clock(struct hg_call *call, struct task_struct *task) {
    u32 clock = call->kind == HG_CALL_TIMERFD ? timerfd_clock(task, call->args[0])
                                              : posix_timer_clock(task, call->args[0]);
    return has_deadline(call, clock, 2, HG_RESTART_ALWAYS);
}

/* A timer's first expiry, which comes after its interval. */
HG_INLINE struct hg_time read_deadline(const struct hg_call *call) {
    struct hg_time wide = {0};
    u32 narrow[2] = {0};
    if (!call->time32) {
        bpf_probe_read_user(&wide, sizeof(wide), (void *)call->deadline_address + sizeof(wide));
        return (struct hg_time){wide.sec, (u32)wide.nsec};
    }
    bpf_probe_read_user(narrow, sizeof(narrow), (void *)call->deadline_address + sizeof(narrow));
    return (struct hg_time){narrow[0], narrow[1]};
}

/* Notes the seconds of that expiry as they stand. False when the call sets no deadline. */
HG_FUNCTION bool read_expiry(const struct hg_call *call, struct hg_poke *seconds) {
    struct hg_time expiry = read_deadline(call);
    seconds->bytes = call->time32 ? sizeof(u32) : sizeof(u64);
    seconds->address = call->deadline_address + 2 * seconds->bytes;
    seconds->value[0] = expiry.sec;
    return call->args[1] & ABSOLUTE_TIME && (expiry.sec || expiry.nsec);
}
