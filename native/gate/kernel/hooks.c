#include "hooks.h"

#include <bpf/bpf.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../../bpf/hourglass.h"
#include "../base/log.h"
#include "fd_store.h"
#include "maps.h"
#include "sigcont_pipes.h"

struct links {
    int descriptors[STORE_ROOM];
    size_t count;
};

/* The SIGCONT pipes come first. */
static struct links lasting;

#define ATTACHMENT_ROW(name, set, attachment, event) HG_ATTACH_##attachment,
static const enum hg_attachment attachments[] = {HG_EACH_PROGRAM(ATTACHMENT_ROW)};

/* The daemon has loaded only the programs that suit this kernel. */
static bool attach(struct links *links, enum hg_program program) {
    int loaded = program_fd(program);
    int link = loaded < 0 ? loaded : bpf_raw_tracepoint_open(NULL, loaded);
    if (link >= 0)
        links->descriptors[links->count++] = link;
    return link >= 0 || loaded < 0;
}

static void attach_each(enum hg_attachment attachment) {
    for (enum hg_program program = 0; program < HG_PROGRAMS; program++)
        if (attachments[program] == attachment && !attach(&lasting, program) &&
            attachment != HG_ATTACH_IF_ABLE)
            die("attach a BPF program");
}

/* The kernel accepts an LSM program even where it will never run one, so only an exec can tell. */
static void try_lsm_hook(void) {
    pid_t child = program_fd(HG_PROGRAM_on_new_program) < 0 ? -1 : fork();
    if (!child) {
        close(STDERR_FILENO);
        execl("/proc/self/exe", HG_GATE_PROGRAM, NULL);
        _exit(1);
    }
    if (child > 0)
        waitpid(child, NULL, 0);
}

static void attach_lasting(void) {
    lasting.count = make_sigcont_pipes(lasting.descriptors);
    /* Nothing is in scope yet, so the hooks come into force together. */
    shared->depth = 0;
    attach_each(HG_ATTACH_FIRST);
    attach_each(HG_ATTACH_IF_ABLE);
    if (!run_program(HG_PROGRAM_set_scope))
        die("find the daemon's PID namespace");
    try_lsm_hook();
    if (!shared->lsm_is_active)
        attach_each(HG_ATTACH_WITHOUT_LSM);
    attach_each(HG_ATTACH_LAST);
    if (!store_descriptors(LASTING, lasting.descriptors, lasting.count))
        die("attach a BPF program");
}

/* The gate's own wish, beside the daemon's. */
#define WATCH_PEERS (1u << 31)
static bool wants_peers;

/* An hg_watch, or 0 for a program that is not a watcher. */
static u32 watch_of(enum hg_program program) {
    return attachments[program] == HG_ATTACH_WATCH_STARTS  ? HG_WATCH_STARTS
           : attachments[program] == HG_ATTACH_WATCH_IDS   ? HG_WATCH_IDS
           : attachments[program] == HG_ATTACH_WATCH_CALLS ? HG_WATCH_CALLS
           : attachments[program] == HG_ATTACH_WATCH_PEERS ? WATCH_PEERS
                                                           : 0;
}

/* Of those that this kernel has. */
#define FOR_EACH_WATCHER(watcher)                                                                  \
    for (enum hg_program watcher = 0; watcher < HG_PROGRAMS; watcher++)                            \
        if (watch_of(watcher) && program_fd(watcher) >= 0)

/* 0 while a watcher is detached. */
static int watcher_links[HG_PROGRAMS];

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
    if (has_stored(WHILE_WATCHING))
        links.count = copy_stored(WHILE_WATCHING, links.descriptors);
    for (int *link = links.descriptors; link < links.descriptors + links.count; link++)
        FOR_EACH_WATCHER (watcher)
            if (program_behind(*link, true) == program_behind(program_fd(watcher), false))
                watcher_links[watcher] = *link, wants_peers |= watch_of(watcher) == WATCH_PEERS;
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
                 (shared->has_unrewritten_code ? HG_WATCH_CALLS : 0) |
                 (wants_peers ? WATCH_PEERS : 0);
    FOR_EACH_WATCHER (watcher) {
        int *link = &watcher_links[watcher];
        bool is_wanted = wanted & watch_of(watcher);
        if (*link && !is_wanted)
            close(*link), *link = 0;
        if (*link)
            links.descriptors[links.count++] = *link;
        else if (is_wanted && attach(&links, watcher))
            *link = links.descriptors[links.count - 1];
        done &= *link || !is_wanted;
    }
    while (has_stored(WHILE_WATCHING))
        clear_store(WHILE_WATCHING);
    if (links.count)
        done &= store_descriptors(WHILE_WATCHING, links.descriptors, links.count);
    if (done)
        shared->watches = wanted & ~WATCH_PEERS;
    pthread_mutex_unlock(&mutex);
    return done;
}

bool watch_peers(bool is_wanted) {
    if (is_wanted == wants_peers)
        return true;
    wants_peers = is_wanted;
    bool done = update_watches();
    wants_peers &= done;
    return done;
}

void attach_hooks(void) {
    if (has_stored(LASTING))
        lasting.count = copy_stored(LASTING, lasting.descriptors);
    else
        attach_lasting();
    use_sigcont_pipes(lasting.descriptors);
    take_over_watches();
    if (!update_watches())
        die("watch system calls");
}

/* Our own copies of the lasting links close when we exit. */
void detach_hooks(void) {
    shared->wanted_watches = shared->has_unrewritten_code = wants_peers = 0;
    update_watches();
    clear_store(LASTING);
    for (u32 keeper = 0; keeper < HG_KEEPERS; keeper++)
        shared->keepers[keeper] = 0;
}
