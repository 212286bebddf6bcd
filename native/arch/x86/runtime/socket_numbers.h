/* The numbers in calls on sockets, which the kernel's headers leave to the C library. */
#pragma once

#include "inside.h"

enum { SOCKET_LEVEL = 1, STREAM_SOCKET = 1, UNIX_DOMAIN = 1 };

/* In an older timeout the fields are as wide as a word. The one for sending is always the next. */
enum {
    OPTION_TYPE = 3,
    OPTION_LOW_WATER = 18,
    OPTION_OLDER_TIMEOUT = 20,
    OPTION_LISTENS = 30,
    OPTION_DOMAIN = 39,
    OPTION_COOKIE = 57,
    OPTION_TIMEOUT = 66,
};

enum {
    MESSAGE_URGENT = 1,
    MESSAGE_PEEK = 2,
    MESSAGE_DONT_WAIT = 0x40,
    MESSAGE_WAIT_FOR_ALL = 0x100,
    MESSAGE_ERROR_QUEUE = 0x2000,
    MESSAGE_NO_SIGNAL = 0x4000,
    MESSAGE_WAIT_FOR_ONE = 0x10000,
    MESSAGE_ZERO_COPY = 0x4000000,
    MESSAGE_FAST_OPEN = 0x20000000,
};

/* The first argument of i386's socketcall. */
enum {
    SOCKETCALL_CONNECT = 3,
    SOCKETCALL_ACCEPT = 5,
    SOCKETCALL_SEND = 9,
    SOCKETCALL_RECV,
    SOCKETCALL_SENDTO,
    SOCKETCALL_RECVFROM,
    SOCKETCALL_SETSOCKOPT = 14,
    SOCKETCALL_SENDMSG = 16,
    SOCKETCALL_RECVMSG,
    SOCKETCALL_ACCEPT4,
    SOCKETCALL_RECVMMSG,
    SOCKETCALL_SENDMMSG,
};

#ifdef __i386__
#define OWN_PPOLL __NR_ppoll_time64
#else
#define OWN_PPOLL __NR_ppoll
#endif
