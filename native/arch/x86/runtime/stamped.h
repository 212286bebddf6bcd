/* Where the kernel puts the times of packets and of IPC objects, and how it is asked for them. */
#pragma once

#include "inside.h"

/* The types of control messages. An older one has fields as wide as a word. */
enum {
    OLDER_TIMESTAMP = 29,
    OLDER_TIMESTAMPNS = 35,
    OLDER_TIMESTAMPING = 37,
    TIMESTAMP = 63,
    TIMESTAMPNS = 64,
    TIMESTAMPING = 65,
};

/* SIOCGSTAMP and SIOCGSTAMPNS. */
#define OLDER_GET_STAMP 0x8906
#define OLDER_GET_STAMPNS 0x8907
#define GET_STAMP 0x80108906
#define GET_STAMPNS 0x80108907

/* The first argument of i386's ipc, of which only the low half counts. */
enum { IPC_SEMCTL = 3, IPC_MSGCTL = 14, IPC_SHMCTL = 24 };

/* Without this in its command, a call through `ipc` gets the structures of Linux 2.2. */
#define IPC_NEWER_LAYOUT 0x100

enum ipc_kind { IPC_QUEUE, IPC_SEMAPHORES, IPC_MEMORY, IPC_KINDS };

/* A row of seconds in a msqid_ds, semid_ds or shmid_ds. */
struct ipc_times {
    u8 first_at, step, count, bytes;
};

/* i386 has each 64-bit time as two words, the low one first. */
HG_INLINE struct ipc_times ipc_times_of(enum ipc_kind kind, bool is_older) {
    static const struct ipc_times native[IPC_KINDS] = {{48, 8, 3, 8},
                                                       {48, 16, 2, 8},
                                                       {56, 8, 3, 8}},
                                  compat[IPC_KINDS] = {{36, 8, 3, 8}, {36, 8, 2, 8}, {40, 8, 3, 8}},
                                  older[IPC_KINDS] = {{24, 4, 3, 4}, {16, 4, 2, 4}, {20, 4, 3, 4}};
    return (!HG_IS_COMPAT ? native : is_older ? older : compat)[kind];
}
