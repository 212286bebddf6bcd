/* Notices that a file of /proc with dates in it is opened. */
#include <linux/fcntl.h>

#include "blocking.h"
#include "steady.h"
#include "watching.h"

#define PROC_BYTES (sizeof("/proc/") - 1)

static const char usual_paths[HG_PROC_FILES][sizeof("/proc/sysvipc/msg")] = {
    [HG_PROC_STAT] = "/proc/stat",       [HG_PROC_MSG] = "/proc/sysvipc/msg",
    [HG_PROC_SEM] = "/proc/sysvipc/sem", [HG_PROC_SHM] = "/proc/sysvipc/shm",
    [HG_PROC_UPTIME] = "/proc/uptime",
};

HG_INLINE word length_of(const char *text) {
    word bytes = 0;
    while (text[bytes])
        bytes++;
    return bytes;
}

/* A path may also be relative to /proc, or lead to another mount of it, such as /host/proc. */
static OUT_OF_LINE void watch_if_dated(const char *path, u32 descriptor) {
    word bytes = length_of(path);
    for (u32 kind = 0; kind < (has_track() ? HG_PROC_FILES : HG_PROC_UPTIME); kind++) {
        const char *usual = usual_paths[kind];
        word usual_bytes = kind == HG_PROC_STAT     ? sizeof("/proc/stat") - 1
                           : kind == HG_PROC_UPTIME ? sizeof("/proc/uptime") - 1
                                                    : sizeof(*usual_paths) - 1;
        word shared = 0;
        while (shared < bytes && shared < usual_bytes &&
               path[bytes - 1 - shared] == usual[usual_bytes - 1 - shared])
            shared++;
        bool is_usual = shared == usual_bytes && shared == bytes;
        bool is_relative = shared == bytes && shared == usual_bytes - PROC_BYTES;
        if (is_usual || (!state.head.is_filtered && (is_relative || shared >= usual_bytes - 1)))
            watch(descriptor, kind, is_usual);
    }
}

/* The path is looked at afterwards, when the kernel has read it. That takes no second call. */
HOOK(open) {
    const word *args = call->words.args + (name != HG_CALL_open);
    bool may_be_read = name == HG_CALL_openat2 || !(args[1] & (O_WRONLY | O_DIRECTORY | O_PATH));
    if (!may_be_read || !(is_on_private_clock() || has_track()) || !can_block(call))
        return LET_BY;
    long result = block_until_done(call);
    if (has_failed(result))
        return answer(call, result);
    if (has_watched())
        stop_watching(result);
    watch_if_dated((const char *)args[0], result);
    return answer(call, result);
}
