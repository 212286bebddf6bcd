/* A tracepoint cannot give up its CPU, but it can wait briefly for a gate thread on another. */
#pragma once

#include "request.h"

#define MAX_LOOPS (1 << 23)
#define WAKE_LIMIT_NS (1000 * 1000ull)
#define SPIN_LIMIT_NS (10 * 1000 * 1000ull)

HG_INLINE bool is_spinning(u32 cpu) {
    const volatile u32 *flag = bpf_map_lookup_elem(&spinning, &cpu);
    return flag && *flag;
}

HG_INLINE void set_spinning(bool value) {
    u32 cpu = bpf_get_smp_processor_id();
    volatile u32 *flag = bpf_map_lookup_elem(&spinning, &cpu);
    if (flag)
        *flag = value;
}

/* No gate thread runs on a CPU that spins, so two of them must never wait for each other. */
HG_INLINE bool next_cpu_can_help(void) {
    return shared.cpus > 1 && !is_spinning(next_cpu());
}

/* What ends a spin early, apart from the gate's taking the ticket. */
enum spin_end { AT_LIMIT_ONLY, WHEN_HELPER_SPINS, WHEN_PREEMPTED };

struct ticket_wait {
    u64 deadline_ns;
    u32 ticket;
    enum spin_end end;
};

static long check_ticket(u32 index, struct ticket_wait *wait) {
    return !ticket_is_waiting(wait->ticket) || bpf_ktime_get_ns() > wait->deadline_ns ||
           (wait->end == WHEN_HELPER_SPINS && !next_cpu_can_help()) ||
           (wait->end == WHEN_PREEMPTED && is_about_to_yield(bpf_get_current_task_btf()));
}

HG_FUNCTION void spin_for_gate_until(u64 deadline_ns, u32 ticket, enum spin_end end) {
    struct ticket_wait wait = {deadline_ns, ticket, end};
    set_spinning(true);
    bpf_loop(MAX_LOOPS, check_ticket, &wait, 0);
    set_spinning(false);
}

HG_INLINE void spin_for_gate(u32 ticket, enum spin_end end) {
    spin_for_gate_until(bpf_ktime_get_ns() + SPIN_LIMIT_NS, ticket, end);
}

static long check_preemption(u32 index, u64 *deadline_ns) {
    return is_about_to_yield(bpf_get_current_task_btf()) || bpf_ktime_get_ns() > *deadline_ns;
}

/* A ring wakes its reader by an interrupt, which a hypervisor can delay. */
HG_FUNCTION bool spin_until_preempted(u64 limit_ns) {
    u64 deadline_ns = bpf_ktime_get_ns() + limit_ns;
    bpf_loop(MAX_LOOPS, check_preemption, &deadline_ns, 0);
    return is_about_to_yield(bpf_get_current_task_btf());
}

/* True when the next CPU's gate thread has served the request. */
HG_FUNCTION bool hold_briefly(struct hg_request *request) {
    request->hold = HG_HELD_IN_KERNEL;
    request->ticket = next_cpu_can_help() ? take_ticket(request->tid) : 0;
    if (request->ticket && send_request(request, true))
        spin_for_gate(request->ticket, WHEN_HELPER_SPINS);
    return request->ticket && !withdraw_ticket(request->ticket);
}
