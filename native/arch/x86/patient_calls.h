/*
 * Beside those of wait_calls.h and transfer_calls.h, the calls in which a thread can wait for
 * another. One that sleeps in any other call is waiting for the kernel to do its work.
 */
#pragma once

#include "calls.h"

/* ROW(name, x86-64, i386, older i386) */
// clang-format off
#define HG_PATIENT_CALLS(ROW)                      \
    ROW(pause,          34,      29,      HG_NONE) \
    ROW(rt_sigsuspend,  130,     179,     72)      \
    ROW(wait4,          61,      114,     7)       \
    ROW(waitid,         247,     284,     HG_NONE) \
    ROW(accept,         43,      HG_NONE, HG_NONE) \
    ROW(accept4,        288,     364,     HG_NONE) \
    ROW(connect,        42,      362,     HG_NONE) \
    ROW(socketcall,     HG_NONE, 102,     HG_NONE) \
    ROW(open,           2,       5,       HG_NONE) \
    ROW(creat,          85,      8,       HG_NONE) \
    ROW(openat,         257,     295,     HG_NONE) \
    ROW(openat2,        437,     437,     HG_NONE) \
    ROW(flock,          73,      143,     HG_NONE) \
    ROW(fcntl,          72,      221,     55)      \
    ROW(ioctl,          16,      54,      HG_NONE) \
    ROW(splice,         275,     313,     HG_NONE) \
    ROW(tee,            276,     315,     HG_NONE) \
    ROW(vmsplice,       278,     316,     HG_NONE) \
    ROW(semop,          65,      HG_NONE, HG_NONE) \
    ROW(msgsnd,         69,      400,     HG_NONE) \
    ROW(msgrcv,         70,      401,     HG_NONE) \
    ROW(ipc,            HG_NONE, 117,     HG_NONE) \
    ROW(syslog,         103,     103,     HG_NONE) \
    ROW(io_uring_enter, 426,     426,     HG_NONE)
// clang-format on

HG_INLINE bool hg_is_patient_call(u32 number, bool compat) {
#define HG_PATIENT_ROW(name, native, i386, older)                                                  \
    || (compat ? number == i386 || number == older : number == native)
    return false HG_PATIENT_CALLS(HG_PATIENT_ROW);
}
