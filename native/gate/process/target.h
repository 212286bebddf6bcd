/* Access to another process's memory. Nothing read from there is trusted. */
#pragma once

#include "../../../bpf/hourglass.h"

/* A process's memory, tied to the program that its record describes. */
struct target {
    struct hg_process process;
    u32 tid;
    int memory;
    struct hg_thread_facts facts;
};

void probe_write_route(void);

bool open_target(struct target *target, u32 pid, u32 tid);
void close_target(struct target *target);
bool is_still_target(const struct target *target, u32 tid);
bool is_alive(const struct target *target);

bool peek(const struct target *target, u64 address, void *data, size_t bytes);
bool poke(const struct target *target, u64 address, const void *data, size_t bytes);

static inline bool is_compat(const struct target *target) {
    return target->process.flags & HG_COMPAT;
}

static inline u64 vdso_end(const struct target *target) {
    return target->process.vdso + target->process.vdso_bytes;
}
