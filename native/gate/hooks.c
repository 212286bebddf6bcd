/* Attaches the BPF programs. The links are shelved, so no start goes unseen when a gate dies. */
#include <bpf/bpf.h>
#include <sys/wait.h>

#include "gate.h"

struct links {
    int descriptors[SHELF_ROOM];
    size_t count;
};

/* The lifelines come first. */
static struct links lasting;

/* The daemon has loaded only the programs that suit this kernel. */
static bool attach(struct links *links, const char *name) {
    int program = handle(name);
    int link = program < 0 ? program : bpf_raw_tracepoint_open(NULL, program);
    if (link >= 0)
        links->descriptors[links->count++] = link;
    return link >= 0 || program < 0;
}

static bool attach_each(struct links *links, const char *const *names) {
    while (*names && attach(links, *names))
        names++;
    return !*names;
}

/* NAME_FIRST and each that follows it. */
static bool attach_copies(struct links *links, const char *name, int first) {
    char copy[32];
    do
        snprintf(copy, sizeof(copy), "%s_%d", name, first++);
    while (handle(copy) >= 0 && attach(links, copy));
    return handle(copy) < 0;
}

static void close_links(struct links *links) {
    while (links->count)
        close(links->descriptors[--links->count]);
}

/* The kernel accepts an LSM program even where it will never run one, so only an exec can tell. */
static void try_lsm_hook(void) {
    pid_t child = handle("on_new_program") < 0 ? -1 : fork();
    if (!child) {
        close(STDERR_FILENO);
        execl("/proc/self/exe", "hourglass-gate", NULL);
        _exit(1);
    }
    if (child > 0)
        waitpid(child, NULL, 0);
}

static void attach_lasting(void) {
    static const char *const needed[] = {"on_keeper_exit", "on_keeper_exit_2", "on_exit",
                                         "on_free",        "on_exec",          "on_fork",
                                         "on_new_task",    "on_cgroup_move",   NULL};
    static const char *const optional[] = {"on_new_program", "before_exec", "before_exec_old",
                                           "before_exit_old"};
    lasting.count = make_lifelines(lasting.descriptors);
    /* Nothing is in scope yet, so the hooks come into force together. */
    shared->depth = 0;
    if (!attach_each(&lasting, needed))
        die("attach a BPF program");
    for (size_t index = 0; index < HG_COUNT(optional); index++)
        attach(&lasting, optional[index]);
    if (!run_program("anchor_scope"))
        die("find the daemon's PID namespace");
    try_lsm_hook();
    /* Programs on one tracepoint run in the order in which they were attached. */
    if ((!shared->lsm_is_active && !attach_copies(&lasting, "on_exec", 2)) ||
        !attach_copies(&lasting, "wake_gate", 1) ||
        !shelve(LASTING, lasting.descriptors, lasting.count))
        die("attach a BPF program");
}

void attach_hooks(void) {
    if (is_stocked(LASTING))
        lasting.count = copy_shelved(LASTING, lasting.descriptors);
    else
        attach_lasting();
    use_lifelines(lasting.descriptors);
    if (!watch_calls(shared->watching_calls))
        die("watch system calls");
}

/* These slow every system call or context switch, so they are attached only while needed. */
bool watch_calls(bool wanted) {
    static const char *const names[] = {"on_call", "on_return", "on_first_run", NULL};
    struct links links = {.count = 0};
    bool done = true;
    if (!wanted)
        clear_shelf(WHILE_WATCHING);
    else if (!is_stocked(WHILE_WATCHING))
        done = attach_each(&links, names) && shelve(WHILE_WATCHING, links.descriptors, links.count);
    close_links(&links);
    if (done)
        shared->watching_calls = wanted;
    return done;
}

/* Our own copies of the lasting links close when we exit. */
void detach_hooks(void) {
    watch_calls(false);
    clear_shelf(LASTING);
    for (u32 keeper = 0; keeper < HG_KEEPERS; keeper++)
        shared->keepers[keeper] = 0;
}
