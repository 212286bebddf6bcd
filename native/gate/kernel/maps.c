#include "maps.h"

#include <bpf/bpf.h>
#include <errno.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/timex.h>
#include <unistd.h>

#include "../base/handles.h"
#include "../base/log.h"

volatile struct hg_shared *shared;

static int processes, clocks, timelines, editor, inspector;

#define NAME(name, ...) #name,

int program_fd(enum hg_program program) {
    static const char *const names[] = {HG_EACH_PROGRAM(NAME)};
    return handle(names[program]);
}

int map_fd(enum hg_map map) {
    static const char *const names[] = {HG_EACH_MAP(NAME)};
    return handle(names[map]);
}

void *map_memory(enum hg_map map, size_t bytes) {
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, map_fd(map), 0);
    if (memory == MAP_FAILED)
        die("map the kernel's tables");
    return memory;
}

void open_maps(void) {
    shared = map_memory(HG_MAP_shared, sizeof(*shared));
    processes = map_fd(HG_MAP_processes);
    clocks = map_fd(HG_MAP_clocks);
    timelines = map_fd(HG_MAP_timelines);
    editor = program_fd(HG_PROGRAM_edit_record);
    inspector = program_fd(HG_PROGRAM_inspect);
}

static bool run(int program, const void *context, size_t bytes) {
    LIBBPF_OPTS(bpf_test_run_opts, options, .ctx_in = context, .ctx_size_in = bytes);
    return !bpf_prog_test_run_opts(program, &options) && options.retval;
}

bool run_program(enum hg_program program) {
    return run(program_fd(program), NULL, 0);
}

void add_keeper(enum hg_keeper keeper) {
    if (!run(program_fd(HG_PROGRAM_add_keeper), &(u32){keeper}, sizeof(u32)))
        die("find the daemon's PID namespace");
    shared->keepers[keeper] = getpid();
}

void refresh_tai(void) {
    struct timex query = {0};
    if (adjtimex(&query) >= 0)
        shared->tai_sec = query.tai;
}

bool find_process(u32 pid, struct hg_process *process) {
    return !bpf_map_lookup_elem(processes, &pid, process);
}

/* A descriptor that gives what a task iterator writes. */
static int open_walk(int program, struct walk walk) {
    union bpf_iter_link_info which = {.task = {.tid = walk.tid, .pid = walk.pid}};
    LIBBPF_OPTS(bpf_link_create_opts, options, .iter_info = &which, .iter_info_len = sizeof(which));
    int link = bpf_link_create(program, 0, BPF_TRACE_ITER, &options);
    int reader = link < 0 ? link : bpf_iter_create(link);
    if (reader < 0)
        die("walk over the processes");
    close(link);
    return reader;
}

bool inspect(u32 tid, struct hg_inspection *inspection) {
    int reader = open_walk(inspector, (struct walk){.tid = tid});
    bool found = read(reader, inspection, sizeof(*inspection)) == sizeof(*inspection);
    close(reader);
    return found;
}

const struct hg_clock *find_clock(u32 id, struct hg_clock *storage) {
    return id && !bpf_map_lookup_elem(clocks, &id, storage) ? storage : NULL;
}

bool find_timeline(u32 id, struct hg_timeline *timeline) {
    return id && !bpf_map_lookup_elem(timelines, &id, timeline);
}

bool is_up_to_date(const struct hg_process *process) {
    struct hg_clock clock;
    return process->flags & HG_BORROWS_MEMORY ||
           hg_is_up_to_date(process, find_clock(process->judgement.clock_id, &clock), shared);
}

bool edit_record(const struct hg_process *process, struct hg_edit edit) {
    edit.pid = process->pid;
    edit.start_ns = process->start_ns;
    edit.exec_id = process->exec_id;
    return run(editor, &edit, sizeof(edit));
}

void report_fault(u32 pid, enum hg_fault fault) {
    struct hg_process process;
    if (find_process(pid, &process))
        edit_record(&process, (struct hg_edit){.kind = HG_EDIT_FAULT, .fault = fault});
}

void *iterate(enum hg_program program, struct walk walk, size_t *bytes) {
    int reader = open_walk(program_fd(program), walk);
    char *output = NULL, chunk[32768];
    FILE *stream = open_memstream(&output, bytes);
    if (!stream)
        die("walk over the processes");
    for (ssize_t got; (got = read(reader, chunk, sizeof(chunk)));)
        if (got > 0)
            fwrite(chunk, 1, got, stream);
        else if (errno != EAGAIN && errno != EINTR)
            die("walk over the processes");
    fclose(stream);
    close(reader);
    return output;
}
