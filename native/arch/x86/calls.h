/*
 * The system calls that the runtime takes over. The scanner, the runtime, the gate and the BPF
 * programs all work from this table; the function hook_NAME in native/runtime/ does the rest.
 */
#pragma once

#include "../../types.h"
#include "timer_calls.h"
#include "wait_calls.h"

#define HG_CALL_NUMBERS 512
#define HG_NONE 0xffff

/*
 * ROW(name, hook, argument, x86-64, i386, older i386)
 *
 * A call whose `argument` is zero needs no hook. The older i386 call has 32-bit times.
 */
// clang-format off
#define HG_CALLS(ROW)                                                          \
    ROW(clock_gettime,     clock_gettime,  HG_NONE, 228,     403,     265)     \
    ROW(gettimeofday,      gettimeofday,   0,       96,      HG_NONE, 78)      \
    ROW(time,              time,           HG_NONE, 201,     HG_NONE, 13)      \
    HG_WAIT_CALLS(ROW)                                                         \
    HG_TIMER_CALLS(ROW)                                                        \
    ROW(read,              read,           HG_NONE, 0,       3,       HG_NONE) \
    ROW(execve,            exec,           HG_NONE, 59,      11,      HG_NONE) \
    ROW(execveat,          exec,           HG_NONE, 322,     358,     HG_NONE) \
    ROW(mmap,              mmap,           HG_NONE, 9,       192,     HG_NONE) \
    ROW(munmap,            munmap,         HG_NONE, 11,      91,      HG_NONE) \
    ROW(prctl,             prctl,          HG_NONE, 157,     172,     HG_NONE) \
    ROW(seccomp,           seccomp,        HG_NONE, 317,     354,     HG_NONE) \
    ROW(ioctl,             ioctl,          HG_NONE, 16,      54,      HG_NONE) \
    ROW(stat,              stat,           HG_NONE, 4,       195,     106)     \
    ROW(lstat,             stat,           HG_NONE, 6,       196,     107)     \
    ROW(fstat,             stat,           HG_NONE, 5,       197,     108)     \
    ROW(newfstatat,        stat,           HG_NONE, 262,     300,     HG_NONE) \
    ROW(oldstat,           stat,           HG_NONE, HG_NONE, HG_NONE, 18)      \
    ROW(oldlstat,          stat,           HG_NONE, HG_NONE, HG_NONE, 84)      \
    ROW(oldfstat,          stat,           HG_NONE, HG_NONE, HG_NONE, 28)      \
    ROW(statx,             statx,          HG_NONE, 332,     383,     HG_NONE) \
    ROW(utime,             set_stamps,     1,       132,     HG_NONE, 30)      \
    ROW(utimes,            set_stamps,     1,       235,     HG_NONE, 271)     \
    ROW(futimesat,         set_stamps,     2,       261,     HG_NONE, 299)     \
    ROW(utimensat,         set_stamps,     2,       280,     412,     320)     \
    ROW(settimeofday,      set_clock,      HG_NONE, 164,     HG_NONE, 79)      \
    ROW(clock_settime,     set_clock,      HG_NONE, 227,     404,     264)     \
    ROW(stime,             set_clock,      HG_NONE, HG_NONE, HG_NONE, 25)      \
    ROW(adjtimex,          adjust_clock,   HG_NONE, 159,     HG_NONE, 124)     \
    ROW(clock_adjtime,     adjust_clock,   HG_NONE, 305,     405,     343)     \
    ROW(recvmsg,           receive,        HG_NONE, 47,      372,     HG_NONE) \
    ROW(recvmmsg,          receive,        HG_NONE, 299,     417,     337)     \
    ROW(socketcall,        receive,        HG_NONE, HG_NONE, 102,     HG_NONE) \
    ROW(shmctl,            ipc_control,    HG_NONE, 31,      396,     HG_NONE) \
    ROW(semctl,            ipc_control,    HG_NONE, 66,      394,     HG_NONE) \
    ROW(msgctl,            ipc_control,    HG_NONE, 71,      402,     HG_NONE) \
    ROW(ipc,               ipc_control,    HG_NONE, HG_NONE, 117,     HG_NONE) \
    ROW(io_uring_setup,    ring_setup,     HG_NONE, 425,     425,     HG_NONE) \
    ROW(io_uring_enter,    ring_enter,     HG_NONE, 426,     426,     HG_NONE) \
    ROW(io_uring_register, ring_register,  HG_NONE, 427,     427,     HG_NONE) \
    ROW(sysinfo,           sysinfo,        HG_NONE, 99,      116,     HG_NONE) \
    ROW(times,             times,          HG_NONE, 100,     43,      HG_NONE) \
    ROW(open,              open,           HG_NONE, 2,       5,       HG_NONE) \
    ROW(openat,            open,           HG_NONE, 257,     295,     HG_NONE) \
    ROW(openat2,           open,           HG_NONE, 437,     437,     HG_NONE) \
    ROW(readv,             read,           HG_NONE, 19,      145,     HG_NONE) \
    ROW(pread64,           read,           HG_NONE, 17,      180,     HG_NONE) \
    ROW(preadv,            read,           HG_NONE, 295,     333,     HG_NONE) \
    ROW(preadv2,           read,           HG_NONE, 327,     378,     HG_NONE) \
    ROW(lseek,             seek,           HG_NONE, 8,       19,      HG_NONE) \
    ROW(_llseek,           seek,           HG_NONE, HG_NONE, 140,     HG_NONE) \
    ROW(sendfile,          pass_on,        HG_NONE, 40,      239,     187)     \
    ROW(splice,            pass_on,        HG_NONE, 275,     313,     HG_NONE) \
    ROW(dup,               duplicate,      HG_NONE, 32,      41,      HG_NONE) \
    ROW(dup2,              duplicate,      HG_NONE, 33,      63,      HG_NONE) \
    ROW(dup3,              duplicate,      HG_NONE, 292,     330,     HG_NONE) \
    ROW(fcntl,             duplicate,      HG_NONE, 72,      221,     55)      \
    ROW(close,             close,          HG_NONE, 3,       6,       HG_NONE) \
    ROW(close_range,       close_range,    HG_NONE, 436,     436,     HG_NONE) \
    ROW(write,             transfer,       HG_NONE, 1,       4,       HG_NONE) \
    ROW(writev,            transfer,       HG_NONE, 20,      146,     HG_NONE) \
    ROW(sendto,            transfer,       HG_NONE, 44,      369,     HG_NONE) \
    ROW(sendmsg,           transfer,       HG_NONE, 46,      370,     HG_NONE) \
    ROW(sendmmsg,          transfer,       HG_NONE, 307,     345,     HG_NONE) \
    ROW(recvfrom,          transfer,       HG_NONE, 45,      371,     HG_NONE) \
    ROW(accept,            transfer,       HG_NONE, 43,      HG_NONE, HG_NONE) \
    ROW(accept4,           transfer,       HG_NONE, 288,     364,     HG_NONE) \
    ROW(connect,           transfer,       HG_NONE, 42,      362,     HG_NONE) \
    ROW(setsockopt,        set_option,     HG_NONE, 54,      366,     HG_NONE)
// clang-format on

#define HG_NAME_ROW(name, ...) HG_CALL_##name,
enum hg_call_name { HG_CALL_OTHER, HG_CALLS(HG_NAME_ROW) HG_CALL_NAMES };

/* With `read`, what can be done to a file of /proc once it is open. These rows stay together. */
#define HG_IS_WATCHING_CALL(name) ((name) >= HG_CALL_readv && (name) <= HG_CALL_close_range)

/* These matter only to the timeouts of sockets, and so only on a track. They stay together too. */
#define HG_IS_SOCKET_CALL(name) ((name) >= HG_CALL_write && (name) <= HG_CALL_setsockopt)

/* These are hooked only once a process is known to need it, or has a track. */
#define HG_IS_HOOKED_LATER(name)                                                                   \
    ((name) == HG_CALL_read || HG_IS_WATCHING_CALL(name) || HG_IS_SOCKET_CALL(name))

/* Added to an hg_call_name. */
#define HG_OLDER_CALL 0x80
_Static_assert(HG_CALL_NAMES <= HG_OLDER_CALL, "the two share a byte");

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
    ROW(socketpair,      53,  360)    \
    ROW(ptrace,          101, 26)     \
    ROW(rt_sigprocmask,  14,  175)    \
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
