/* Reads the BPF maps, and runs the BPF programs that are not hooks. */
#pragma once

#include "../../../bpf/hourglass.h"

extern volatile struct hg_shared *shared;

void open_maps(void);

/* Negative for a program that this kernel does not need, or cannot load. */
int program_fd(enum hg_program program);
int map_fd(enum hg_map map);

void *map_memory(enum hg_map map, size_t bytes);
bool run_program(enum hg_program program);
void add_keeper(enum hg_keeper keeper);

/* BPF can read only TAI, and needs its distance from UTC. */
void refresh_tai(void);

bool find_process(u32 pid, struct hg_process *process);
const struct hg_clock *find_clock(u32 id, struct hg_clock *storage);
bool find_timeline(u32 id, struct hg_timeline *timeline);
bool is_up_to_date(const struct hg_process *process);

/* False for a thread that has ended, or is not ours. */
bool inspect(u32 tid, struct hg_inspection *inspection);

/* True when the process needs nothing more. */
bool edit_record(const struct hg_process *process, struct hg_edit edit);
void report_fault(u32 pid, enum hg_fault fault);

struct walk {
    u32 pid, tid; /* With neither, it takes in all. */
};

/* All that a task iterator writes. The caller frees it. */
void *iterate(enum hg_program program, struct walk walk, size_t *bytes);
