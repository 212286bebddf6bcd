/*
 * The system calls that the runtime takes over. The scanner, the runtime, the gate and the BPF
 * programs all work from this table; the function hook_NAME in native/runtime/ does the rest.
 */
#pragma once

#include "../../types.h"
#include "calls/file.h"
#include "calls/proc.h"
#include "calls/ring.h"
#include "calls/setting.h"
#include "calls/stamp.h"

#define HG_CALL_NUMBERS 512
#define HG_NONE 0xffff

/*
 * ROW(name, hook, argument, x86-64, i386, older i386)
 *
 * A call whose `argument` is zero needs no hook. The older i386 call has 32-bit times.
 */
// clang-format off
#define HG_CALLS(ROW)                                                      \
    ROW(clock_gettime,   clock_gettime,   HG_NONE, 228,     403,     265)     \
    ROW(gettimeofday,    gettimeofday,    0,       96,      HG_NONE, 78)      \
    ROW(time,            time,            HG_NONE, 201,     HG_NONE, 13)      \
    ROW(futex,           futex,           3,       202,     422,     240)     \
    ROW(futex_waitv,     wait,            3,       449,     449,     HG_NONE) \
    ROW(futex_wait,      wait,            4,       455,     455,     HG_NONE) \
    ROW(clock_nanosleep, wait,            1,       230,     407,     267)     \
    ROW(mq_timedsend,    wait,            4,       242,     418,     279)     \
    ROW(mq_timedreceive, wait,            4,       243,     419,     280)     \
    ROW(timerfd_create,  timerfd_create,  HG_NONE, 283,     322,     HG_NONE) \
    ROW(timerfd_settime, set_timer,       HG_NONE, 286,     411,     325)     \
    ROW(timer_create,    timer_create,    HG_NONE, 222,     259,     HG_NONE) \
    ROW(timer_settime,   set_timer,       HG_NONE, 223,     409,     260)     \
    ROW(read,            read,            HG_NONE, 0,       3,       HG_NONE) \
    ROW(execve,          exec,            HG_NONE, 59,      11,      HG_NONE) \
    ROW(execveat,        exec,            HG_NONE, 322,     358,     HG_NONE) \
    ROW(mmap,            mmap,            HG_NONE, 9,       192,     HG_NONE) \
    ROW(munmap,          munmap,          HG_NONE, 11,      91,      HG_NONE) \
    ROW(prctl,           prctl,           HG_NONE, 157,     172,     HG_NONE) \
    ROW(seccomp,         seccomp,         HG_NONE, 317,     354,     HG_NONE) \
    ROW(ioctl,           ioctl,           HG_NONE, 16,      54,      HG_NONE) \
    HG_FILE_CALLS(ROW) HG_SETTING_CALLS(ROW) HG_STAMP_CALLS(ROW) HG_PROC_CALLS(ROW) HG_RING_CALLS(ROW)
// clang-format on

#define HG_NAME_ROW(name, ...) HG_CALL_##name,
enum hg_call_name { HG_CALL_OTHER, HG_CALLS(HG_NAME_ROW) HG_CALL_NAMES };

/* Added to an hg_call_name. */
#define HG_OLDER_CALL 0x80

/* An hg_call_name, with HG_OLDER_CALL where that applies. */
HG_INLINE u32 hg_name_call(u32 number, bool compat) {
#define HG_MATCH_ROW(name, hook, argument, native, i386, older)                                    \
    if (number == (compat ? i386 : native))                                                        \
        return HG_CALL_##name;                                                                     \
    if (compat && number == older)                                                                 \
        return HG_CALL_##name | HG_OLDER_CALL;
    if (number < HG_CALL_NUMBERS) {
        HG_CALLS(HG_MATCH_ROW)
    }
    return HG_CALL_OTHER;
}

/* Calls that have no hook, but that the gate or a BPF program must make or know. */
// clang-format off
#define HG_PLAIN_CALLS(ROW)           \
    ROW(restart_syscall, 219, 0)      \
    ROW(close,           3,   6)      \
    ROW(socketpair,      53,  360)    \
    ROW(ptrace,          101, 26)     \
    ROW(rt_sigprocmask,  14,  175)    \
    ROW(epoll_wait,      232, 256)    \
    ROW(epoll_pwait,     281, 319)    \
    ROW(epoll_pwait2,    441, 441)    \
    ROW(fork,            57,  2)      \
    ROW(clone,           56,  120)    \
    ROW(clone3,          435, 435)    \
    ROW(pidfd_open,      434, 434)    \
    ROW(pidfd_getfd,     438, 438)
// clang-format on

#define HG_PLAIN_NUMBERS(name, native, i386) HG_NATIVE_##name = native, HG_COMPAT_##name = i386,
#define HG_NUMBERS(name, hook, argument, native, i386, older) HG_PLAIN_NUMBERS(name, native, i386)
enum hg_number { HG_CALLS(HG_NUMBERS) HG_PLAIN_CALLS(HG_PLAIN_NUMBERS) };

#define HG_NUMBER(name, compat) ((u32)((compat) ? HG_COMPAT_##name : HG_NATIVE_##name))

/* The calls that change a user or a group: ROW(name, x86-64, i386, i386 with 16-bit ids) */
// clang-format off
#define HG_ID_CALLS(ROW)            \
    ROW(setuid,    105, 213, 23)    \
    ROW(setreuid,  113, 203, 70)    \
    ROW(setresuid, 117, 208, 164)   \
    ROW(setgid,    106, 214, 46)    \
    ROW(setregid,  114, 204, 71)    \
    ROW(setresgid, 119, 210, 170)
// clang-format on

HG_INLINE bool hg_sets_ids(u32 number, bool compat) {
#define HG_ID_ROW(name, native, i386, older)                                                       \
    || (compat ? number == i386 || number == older : number == native)
    return false HG_ID_CALLS(HG_ID_ROW);
}
