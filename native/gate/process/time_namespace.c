#include "time_namespace.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../base/proc.h"

static u64 namespace_of(u32 tid) {
    char path[48];
    struct stat facts;
    snprintf(path, sizeof(path), "/proc/%u/ns/time", tid);
    return stat(path, &facts) ? 0 : facts.st_ino;
}

/* A container may have a namespace of its own with no offsets. */
bool has_own_uptime(u32 tid) {
    char its[128], ours[128];
    u64 namespace = namespace_of(tid);
    if (!namespace || namespace == namespace_of(getpid()))
        return false;
    read_proc(tid, "timens_offsets", its, sizeof(its));
    read_proc(getpid(), "timens_offsets", ours, sizeof(ours));
    return strcmp(its, ours);
}
