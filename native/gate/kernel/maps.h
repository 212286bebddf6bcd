/* Reads the BPF maps, and runs the BPF programs that are not hooks. */
#pragma once

#include "../../../bpf/hourglass.h"

extern volatile struct hg_shared *shared;

void open_maps(void);
void *map_memory(const char *name, size_t bytes);
bool run_program(const char *name);
void enlist(enum hg_keeper keeper);

/* BPF can read only TAI, and needs its distance from UTC. */
void refresh_tai(void);

bool find_process(u32 pid, struct hg_process *process);
const struct hg_clock *find_clock(u32 id, struct hg_clock *storage);
bool is_up_to_date(const struct hg_process *process);

/* False for a thread that has ended, or is not ours. */
bool inspect(u32 tid, struct hg_inspection *inspection);

/* True when the process needs nothing more. */
bool take_note(const struct hg_process *process, struct hg_note note);
void note_fault(u32 pid, enum hg_fault fault);

struct walk {
    u32 pid, tid; /* With neither, it takes in all. */
};

/* All that a task iterator writes. The caller frees it. */
void *iterate(const char *program, struct walk walk, size_t *bytes);
