#include "scanner.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "../../now.h"
#include "../base/log.h"

#define MOST_SCAN_NS (30000 * NS_PER_MS)

static pid_t start_scanner(int file, int output) {
    char own[PATH_MAX] = {0}, path[PATH_MAX + 16];
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    pid_t child;
    if (readlink("/proc/self/exe", own, sizeof(own) - 1) < 0)
        return -1;
    snprintf(path, sizeof(path), "%s/" HG_SCANNER_PROGRAM, dirname(own));
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, file, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setschedpolicy(&attributes, SCHED_OTHER);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSCHEDULER);
    errno =
        posix_spawn(&child, path, &files, &attributes, (char *[]){path, NULL}, (char *[]){NULL});
    if (errno)
        say("cannot start %s: %s", path, strerror(errno));
    else
        setpriority(PRIO_PROCESS, child, 0);
    bool started = !errno;
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    return started ? child : -1;
}

/* Negative unless the scanner closed its end in time. */
static ssize_t read_plan(int input, struct plan *plan) {
    s64 until_ns = now_ns(CLOCK_MONOTONIC) + MOST_SCAN_NS;
    size_t filled = 0;
    for (s64 left_ns; (left_ns = until_ns - now_ns(CLOCK_MONOTONIC)) > 0;) {
        if (poll(&(struct pollfd){input, POLLIN, 0}, 1, left_ns / NS_PER_MS + 1) <= 0)
            continue;
        ssize_t got = read(input, (char *)plan + filled, sizeof(*plan) - filled);
        if (got <= 0)
            return got ?: (ssize_t)filled;
        filled += got;
    }
    return -1;
}

bool scan(int file, struct plan *plan) {
    int ends[2], status = -1;
    ssize_t bytes = -1;
    if (!pipe(ends)) {
        pid_t child = start_scanner(file, ends[1]);
        close(ends[1]);
        if (child > 0 && (bytes = read_plan(ends[0], plan)) < 0)
            kill(child, SIGKILL);
        close(ends[0]);
        while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
            continue;
    }
    if (!status && bytes >= (ssize_t)sizeof(plan->head) &&
        (size_t)bytes == offsetof(struct plan, sites[plan->head.site_count]))
        return true;
    plan->head = (struct hg_plan){.flags = HG_PLAN_INCOMPLETE};
    return false;
}
