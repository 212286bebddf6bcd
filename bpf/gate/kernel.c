/* The BPF programs and maps. The gate owns the links, so nothing is held once it has gone. */
#include <bpf/bpf.h>
#include <sys/mman.h>
#include <sys/timex.h>

#include "gate.h"

volatile struct hg_shared *shared;

static char **handles;
static int processes, clocks, note_taker;

/* Negative for a program that this kernel does not need, or cannot load. */
int handle(const char *name) {
    size_t length = strlen(name);
    for (char **entry = handles; *entry; entry++)
        if (!strncmp(*entry, name, length) && (*entry)[length] == '=')
            return atoi(*entry + length + 1);
    return -1;
}

void *map_memory(const char *name, size_t bytes) {
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, handle(name), 0);
    if (memory == MAP_FAILED)
        die("map the kernel's tables");
    return memory;
}

void open_kernel(char **given) {
    handles = given;
    shared = map_memory("shared", sizeof(*shared));
    processes = handle("processes");
    clocks = handle("clocks");
    note_taker = handle("take_note");
}

static bool run(int program, const void *context, size_t bytes) {
    LIBBPF_OPTS(bpf_test_run_opts, options, .ctx_in = context, .ctx_size_in = bytes);
    return !bpf_prog_test_run_opts(program, &options) && options.retval;
}

static int attach(const char *name) {
    return bpf_raw_tracepoint_open(NULL, handle(name));
}

void attach_programs(void) {
    /* Exit comes first, so that no record is made that would never be removed. */
    static const char *const needed[] = {"on_exit", "on_exec", "on_fork", "on_cgroup_move"};
    static const char *const for_counts[] = {"before_exec", "before_exec_old", "before_exit_old"};
    shared->sees_resumes = false;
    if (!run(handle("anchor_scope"), NULL, 0))
        die("find the daemon's PID namespace");
    for (size_t index = 0; index < HG_COUNT(needed); index++)
        if (attach(needed[index]) < 0)
            die("attach a BPF program");
    for (size_t index = 0; index < HG_COUNT(for_counts); index++)
        attach(for_counts[index]);
    if (!watch_calls(shared->watching_calls))
        die("watch system calls");
}

/* These slow every system call or context switch, so they are attached only while needed. */
bool watch_calls(bool wanted) {
    enum { ON_RESUME = 2 };
    static const char *const names[] = {"on_call", "on_return", [ON_RESUME] = "on_resume"};
    static int links[] = {-1, -1, -1};
    shared->sees_resumes &= wanted;
    for (size_t index = 0; index < HG_COUNT(names); index++) {
        if (wanted && links[index] < 0 && handle(names[index]) >= 0) {
            if ((links[index] = attach(names[index])) < 0)
                return false;
        } else if (!wanted && links[index] >= 0) {
            close(links[index]);
            links[index] = -1;
        }
    }
    shared->sees_resumes = links[ON_RESUME] >= 0;
    shared->watching_calls = wanted;
    return true;
}

/* BPF can read only TAI, and needs its distance from UTC. */
void refresh_tai(void) {
    struct timex query = {0};
    if (adjtimex(&query) >= 0)
        shared->tai_sec = query.tai;
}

bool find_process(u32 pid, struct hg_process *process) {
    return !bpf_map_lookup_elem(processes, &pid, process);
}

const struct hg_clock *find_clock(const struct hg_process *process, struct hg_clock *storage) {
    u32 id = process->judgement.clock_id;
    return id && !bpf_map_lookup_elem(clocks, &id, storage) ? storage : NULL;
}

bool is_settled(const struct hg_process *process) {
    struct hg_clock clock;
    return process->flags & HG_BORROWS_MEMORY ||
           hg_is_settled(process, find_clock(process, &clock), shared);
}

/* True when the process needs nothing more. */
bool take_note(const struct hg_process *process, struct hg_note note) {
    note.pid = process->pid;
    note.start_ns = process->start_ns;
    note.exec_id = process->exec_id;
    return run(note_taker, &note, sizeof(note));
}

void note_fault(u32 pid, enum hg_fault fault) {
    struct hg_process process;
    if (find_process(pid, &process))
        take_note(&process, (struct hg_note){.kind = HG_NOTE_FAULT, .fault = fault});
}

/* All that a task iterator writes. The caller frees it. */
void *iterate(const char *program, size_t *bytes) {
    int link = bpf_link_create(handle(program), 0, BPF_TRACE_ITER, NULL);
    int reader = link < 0 ? link : bpf_iter_create(link);
    char *output = NULL, chunk[32768];
    FILE *stream = open_memstream(&output, bytes);
    if (reader < 0 || !stream)
        die("walk over the processes");
    for (ssize_t got; (got = read(reader, chunk, sizeof(chunk)));)
        if (got > 0)
            fwrite(chunk, 1, got, stream);
        else if (errno != EAGAIN && errno != EINTR)
            die("walk over the processes");
    fclose(stream);
    close(reader);
    close(link);
    return output;
}

/* Those that ended while no gate ran. A key is deleted only after the walk has left it. */
void forget_ended_processes(void) {
    u32 pid, next;
    for (bool more = !bpf_map_get_next_key(processes, NULL, &next); more;) {
        pid = next;
        more = !bpf_map_get_next_key(processes, &pid, &next);
        if (getsid(pid) < 0 && errno == ESRCH)
            bpf_map_delete_elem(processes, &pid);
    }
}
