/* When a thread's wait will end. For most calls only a timer on its kernel stack knows. */
#pragma once

#include "../native/abi/deadlines.h"
#include "idle_kernel.h"
#include "record.h"

#define MOST_STACK_WORDS 512
#define MOST_CPU_BASE_BYTES 4096

#pragma clang attribute push(__attribute__((preserve_access_index)), apply_to = record)

struct hrtimer_clock_base___sleeps {
    void *cpu_base;
    int clockid;
};
struct hrtimer___sleeps {
    s64 _softexpires;
    struct hrtimer_clock_base___sleeps *base;
    u8 state;
    bool is_queued; /* In place of `state`, from Linux 7.1. */
};
struct hlist_node___sleeps {
    void **pprev;
};
struct timer_list___sleeps {
    struct hlist_node___sleeps entry;
    unsigned long expires;
};
struct process_timer___sleeps {
    struct timer_list___sleeps timer;
    struct task_struct *task;
};
struct restart_block___sleeps {
    union {
        struct {
            u32 *uaddr;
        } futex;
    };
};
struct thread_struct___sleeps {
    unsigned long sp;
};
struct task_struct___sleeps {
    unsigned long nvcsw;
    struct restart_block___sleeps restart_block;
    struct thread_struct___sleeps thread;
};

#pragma clang attribute pop

struct stack_search {
    void *start, *task;
    struct hg_sleep *sleep;
};

HG_INLINE bool says_queued(const struct hrtimer___sleeps *timer) {
    u8 state = 0;
    if (bpf_core_field_exists(timer->is_queued))
        bpf_core_read(&state, sizeof(state), &timer->is_queued);
    else
        bpf_core_read(&state, sizeof(state), &timer->state);
    return state == 1;
}

/* One that an earlier call has left behind is not queued, and its first word points to itself. */
HG_INLINE bool is_running_hrtimer(const struct hrtimer___sleeps *timer) {
    const void *parent = NULL;
    if (!says_queued(timer))
        return false;
    const struct hrtimer_clock_base___sleeps *base = BPF_CORE_READ(timer, base);
    if ((s64)base >= 0)
        return false;
    bpf_probe_read_kernel(&parent, sizeof(parent), timer);
    return parent != timer && (u64)base - (u64)BPF_CORE_READ(base, cpu_base) < MOST_CPU_BASE_BYTES;
}

HG_INLINE bool is_running_timer(const struct process_timer___sleeps *timer, const void *task) {
    const void *listed = NULL;
    if (BPF_CORE_READ(timer, task) != task)
        return false;
    bpf_probe_read_kernel(&listed, sizeof(listed), BPF_CORE_READ(timer, timer.entry.pprev));
    return listed == timer;
}

static long look_for_timer(u32 index, struct stack_search *search) {
    const struct hrtimer___sleeps *fine = search->start + index * sizeof(u64);
    const struct process_timer___sleeps *coarse = (const void *)fine;
    if (is_running_hrtimer(fine)) {
        search->sleep->expiry_ns = BPF_CORE_READ(fine, _softexpires);
        search->sleep->clock = BPF_CORE_READ(fine, base, clockid);
        return 1;
    }
    if (!is_running_timer(coarse, search->task))
        return 0;
    s64 ticks = BPF_CORE_READ(coarse, timer.expires) - bpf_jiffies64();
    search->sleep->expiry_ns = bpf_ktime_get_ns();
    search->sleep->clock = HG_MONOTONIC;
    search->sleep->ticks = ticks > 0 ? ticks + 1 : 1;
    return 1;
}

/* The kernel puts the expiry of these in the restart block when it interrupts them. */
HG_INLINE bool needs_search(u32 name) {
    return name != HG_CALL_OTHER && name != HG_CALL_futex && name != HG_CALL_poll &&
           name != HG_CALL_nanosleep && name != HG_CALL_clock_nanosleep;
}

HG_FUNCTION void describe_sleep(struct task_struct *task, struct hg_sleep *sleep) {
    const struct task_struct___sleeps *more = (const void *)task;
    sleep->switches = BPF_CORE_READ(more, nvcsw);
    bpf_core_read(&sleep->restart, sizeof(sleep->restart), &more->restart_block.futex);
    if (!(task->__state & TASK_INTERRUPTIBLE) || BPF_CORE_READ_BITFIELD_PROBED(task, on_cpu) ||
        !needs_search(name_of_call(task, call_number(task)) & ~HG_OLDER_CALL))
        return;
    struct stack_search search = {(void *)BPF_CORE_READ(more, thread.sp), NULL, sleep};
    u64 addresses[2] = {(u64)task, (u64)user_registers(task)}, numbers[2];
    /* The verifier allows no arithmetic on those two as pointers. */
    bpf_probe_read_kernel(numbers, sizeof(numbers), addresses);
    search.task = (void *)numbers[0];
    u64 words = (numbers[1] - (u64)search.start) / sizeof(u64);
    bpf_loop(words < MOST_STACK_WORDS ? words : MOST_STACK_WORDS, look_for_timer, &search, 0);
}
