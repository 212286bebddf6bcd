/* The times of System V message queues, semaphores and shared memory. */
#include "../arch/x86/runtime/stamped.h"
#include "waits_on_track.h"
#include "whole_seconds.h"

enum {
    IPC_SEMTIMEDOP = 4, /* What `ipc` is to do. The rest are commands. */
    IPC_STAT = 2,
    MSG_STAT = 11,
    MSG_STAT_ANY = 13,
    SHM_STAT = 13,
    SHM_STAT_ANY = 15,
    SEM_STAT = 18,
    SEM_STAT_ANY = 20,
};

HG_INLINE enum ipc_kind kind_of(const struct call *call, u32 name) {
    u16 inner = HG_IS_COMPAT && name == HG_CALL_ipc ? call->words.args[0] : 0;
    return name == HG_CALL_msgctl || inner == IPC_MSGCTL   ? IPC_QUEUE
           : name == HG_CALL_semctl || inner == IPC_SEMCTL ? IPC_SEMAPHORES
           : name == HG_CALL_shmctl || inner == IPC_SHMCTL ? IPC_MEMORY
                                                           : IPC_KINDS;
}

HG_INLINE bool gives_times(enum ipc_kind kind, u32 command) {
    return command == IPC_STAT ||
           (kind == IPC_QUEUE        ? command == MSG_STAT || command == MSG_STAT_ANY
            : kind == IPC_SEMAPHORES ? command == SEM_STAT || command == SEM_STAT_ANY
                                     : command == SHM_STAT || command == SHM_STAT_ANY);
}

/* Zero stands for never. */
HG_INLINE void shift_times(word status, struct ipc_times times) {
    for (word at = status + times.first_at; times.count--; at += times.step) {
        if (times.bytes == sizeof(u32) && *(u32 *)at)
            *(u32 *)at = read_whole_seconds(*(u32 *)at);
        else if (times.bytes == sizeof(s64) && *(s64 *)at)
            *(s64 *)at = read_whole_seconds(*(s64 *)at);
    }
}

/* semctl has one more argument before its command, and `ipc` takes its last through a pointer. */
HOOK(ipc_control) {
    bool is_multiplexed = HG_IS_COMPAT && name == HG_CALL_ipc;
    if (is_multiplexed && (u16)call->words.args[0] == IPC_SEMTIMEDOP)
        return wait_for_timeout(call, (struct timeout){5, .is_older = true, .timed_out = -EAGAIN});
    enum ipc_kind kind = kind_of(call, name);
    const word *args = call->words.args, *command = args + 1 + is_multiplexed;
    command += kind == IPC_SEMAPHORES;
    if (kind == IPC_KINDS || !gives_times(kind, *command & ~IPC_NEWER_LAYOUT) ||
        !is_on_private_clock() || call->site_flags & HG_SITE_IN_PLACE)
        return LET_BY;
    long result = system_call(&call->words);
    if (has_failed(result))
        return answer(call, result);
    word status = !is_multiplexed          ? command[1]
                  : kind == IPC_SEMAPHORES ? *(word *)args[4]
                                           : args[4];
    shift_times(status, ipc_times_of(kind, is_multiplexed && !(*command & IPC_NEWER_LAYOUT)));
    return answer(call, result);
}
