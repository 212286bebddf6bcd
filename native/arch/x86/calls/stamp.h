/* Times of packets and of IPC objects. See ../calls.h. */
#pragma once

// clang-format off
#define HG_STAMP_CALLS(ROW)                                      \
    ROW(recvmsg,    receive,     HG_NONE, 47,      372, HG_NONE) \
    ROW(recvmmsg,   receive,     HG_NONE, 299,     417, 337)     \
    ROW(socketcall, receive,     HG_NONE, HG_NONE, 102, HG_NONE) \
    ROW(shmctl,     ipc_control, HG_NONE, 31,      396, HG_NONE) \
    ROW(semctl,     ipc_control, HG_NONE, 66,      394, HG_NONE) \
    ROW(msgctl,     ipc_control, HG_NONE, 71,      402, HG_NONE) \
    ROW(ipc,        ipc_control, HG_NONE, HG_NONE, 117, HG_NONE)
// clang-format on
