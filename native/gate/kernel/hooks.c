#include "hooks.h"

#include <bpf/bpf.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../../bpf/hourglass.h"
#include "../base/handles.h"
#include "../base/log.h"
#include "fd_store.h"
#include "maps.h"
#include "sigcont_pipes.h"

struct links {
    int descriptors[SHELF_ROOM];
    size_t count;
};

/* The SIGCONT pipes come first. */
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

/* The kernel accepts an LSM program even where it will never run one, so only an exec can tell. */
static void try_lsm_hook(void) {
    pid_t child = handle("on_new_program") < 0 ? -1 : fork();
    if (!child) {
        close(STDERR_FILENO);
        execl("/proc/self/exe", HG_GATE_PROGRAM, NULL);
        _exit(1);
    }
    if (child > 0)
        waitpid(child, NULL, 0);
}

static void attach_lasting(void) {
    static const char *const needed[] = {
        "on_keeper_exit", "on_keeper_exit_2", "on_exit",        "on_free", "on_exec",
        "on_fork",        "on_new_task",      "on_cgroup_move", "on_bell", NULL};
    static const char *const optional[] = {
        "on_new_program",  "before_exec",         "before_exec_old",
        "before_exit_old", "after_clock_gettime", "after_gettimeofday",
        "after_time",      "before_futex",        "before_clock_nanosleep"};
    lasting.count = make_sigcont_pipes(lasting.descriptors);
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

static struct watcher {
    const char *name;
    enum hg_watch watch;
    int link; /* 0 while it is detached. */
} watchers[] = {
    {"on_first_instruction", HG_WATCH_STARTS, 0},
    {"on_new_ids", HG_WATCH_IDS, 0},
    {"on_call", HG_WATCH_CALLS, 0},
    {"on_return", HG_WATCH_CALLS, 0},
};

#define FOR_EACH_WATCHER(watcher)                                                                  \
    for (struct watcher *watcher = watchers; watcher < watchers + HG_COUNT(watchers); watcher++)

static u32 program_behind(int descriptor, bool is_link) {
    struct bpf_link_info link = {0};
    struct bpf_prog_info program = {0};
    if (is_link)
        bpf_obj_get_info_by_fd(descriptor, &link, &(u32){sizeof(link)});
    else
        bpf_obj_get_info_by_fd(descriptor, &program, &(u32){sizeof(program)});
    return is_link ? link.prog_id : program.id;
}

static void take_over_watches(void) {
    struct links links = {.count = 0};
    if (is_stocked(WHILE_WATCHING))
        links.count = copy_shelved(WHILE_WATCHING, links.descriptors);
    for (int *link = links.descriptors; link < links.descriptors + links.count; link++)
        FOR_EACH_WATCHER (watcher)
            if (program_behind(*link, true) == program_behind(handle(watcher->name), false))
                watcher->link = *link;
}

/* Those that stay attached are never let go in between. */
bool update_watches(void) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    struct links links = {.count = 0};
    bool done = true;
    pthread_mutex_lock(&mutex);
    if (!shared->wanted_watches)
        shared->has_changeable_user = false;
    u32 wanted = shared->wanted_watches | (shared->has_changeable_user ? HG_WATCH_IDS : 0) |
                 (shared->has_unrewritten_code ? HG_WATCH_CALLS : 0);
    FOR_EACH_WATCHER (watcher) {
        if (watcher->link && !(wanted & watcher->watch))
            close(watcher->link), watcher->link = 0;
        if (watcher->link)
            links.descriptors[links.count++] = watcher->link;
        else if (wanted & watcher->watch && attach(&links, watcher->name))
            watcher->link = links.descriptors[links.count - 1];
        done &= watcher->link || !(wanted & watcher->watch);
    }
    while (is_stocked(WHILE_WATCHING))
        clear_shelf(WHILE_WATCHING);
    if (links.count)
        done &= shelve(WHILE_WATCHING, links.descriptors, links.count);
    if (done)
        shared->watches = wanted;
    pthread_mutex_unlock(&mutex);
    return done;
}

void attach_hooks(void) {
    if (is_stocked(LASTING))
        lasting.count = copy_shelved(LASTING, lasting.descriptors);
    else
        attach_lasting();
    use_sigcont_pipes(lasting.descriptors);
    take_over_watches();
    if (!update_watches())
        die("watch system calls");
}

/* Our own copies of the lasting links close when we exit. */
void detach_hooks(void) {
    shared->wanted_watches = shared->has_unrewritten_code = 0;
    update_watches();
    clear_shelf(LASTING);
    for (u32 keeper = 0; keeper < HG_KEEPERS; keeper++)
        shared->keepers[keeper] = 0;
}
