/* Tells the daemon that a process wants to write to its clock, and with what right. */
#pragma once

#include "events.h"
#include "scope.h"

#define CAP_SYS_TIME 25

struct user_namespace {
    int level;
} __attribute__((preserve_access_index));
struct cred___effective {
    kernel_cap_t cap_effective;
} __attribute__((preserve_access_index));

/* As the kernel's `capable`: a capability in any user namespace but the first does not count. */
HG_INLINE bool could_set_real_clock(const struct cred *cred) {
    const struct cred___effective *effective = (const void *)cred;
    u32 first_capabilities = 0;
    bpf_core_read(&first_capabilities, sizeof(first_capabilities), &effective->cap_effective);
    return first_capabilities >> CAP_SYS_TIME & 1 && !BPF_CORE_READ(cred, user_ns, level);
}

/* One that finds no room is not lost, since the runtime repeats it. */
HG_INLINE void report_write(const struct hg_process *process, struct task_struct *task,
                            const struct hg_ask *ask) {
    const struct cred *cred = BPF_CORE_READ(task, real_cred);
    struct hg_write_event *event = NULL;
    if (ask->moment.flags < HG_WRITES && has_spare_room())
        event = bpf_ringbuf_reserve(&events, sizeof(*event), 0);
    if (!event)
        return;
    event->kind = HG_EVENT_SET_TIME + ask->moment.flags;
    event->real_ns = ask->moment.real_ns;
    event->sec = ask->moment.sec;
    event->nsec = ask->moment.nsec;
    event->token = ask->token;
    event->clock_id = process->judgement.clock_id;
    event->pid = process->pid;
    event->euid = BPF_CORE_READ(cred, euid.val);
    event->egid = BPF_CORE_READ(cred, egid.val);
    event->is_contained = levels_below(process_id(task)) != 0;
    event->is_capable = could_set_real_clock(cred);
    bpf_ringbuf_submit(event, 0);
}
