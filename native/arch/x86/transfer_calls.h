/* The calls that send or receive on a descriptor, which is their first argument. */
#pragma once

#include "calls.h"

enum hg_transfer {
    HG_NO_TRANSFER,
    HG_RECEIVES,
    HG_SENDS,
    HG_SENDS_TO,     /* Its fifth argument is the address. */
    HG_SENDS_MESSAGE /* Its second points to a pointer to that. */
};

/* ROW(name, transfer, x86-64, i386, older i386, within socketcall) */
// clang-format off
#define HG_TRANSFER_CALLS(ROW)                                       \
    ROW(read,     RECEIVES,      0,       3,       HG_NONE, HG_NONE) \
    ROW(readv,    RECEIVES,      19,      145,     HG_NONE, HG_NONE) \
    ROW(preadv2,  RECEIVES,      327,     378,     HG_NONE, HG_NONE) \
    ROW(recv,     RECEIVES,      HG_NONE, HG_NONE, HG_NONE, 10)      \
    ROW(recvfrom, RECEIVES,      45,      371,     HG_NONE, 12)      \
    ROW(recvmsg,  RECEIVES,      47,      372,     HG_NONE, 17)      \
    ROW(recvmmsg, RECEIVES,      299,     417,     337,     19)      \
    ROW(write,    SENDS,         1,       4,       HG_NONE, HG_NONE) \
    ROW(writev,   SENDS,         20,      146,     HG_NONE, HG_NONE) \
    ROW(pwritev2, SENDS,         328,     379,     HG_NONE, HG_NONE) \
    ROW(sendfile, SENDS,         40,      239,     187,     HG_NONE) \
    ROW(send,     SENDS,         HG_NONE, HG_NONE, HG_NONE, 9)       \
    ROW(sendto,   SENDS_TO,      44,      369,     HG_NONE, 11)      \
    ROW(sendmsg,  SENDS_MESSAGE, 46,      370,     HG_NONE, 16)      \
    ROW(sendmmsg, SENDS_MESSAGE, 307,     345,     HG_NONE, 20)
// clang-format on

HG_INLINE enum hg_transfer hg_transfer_of(u32 number, bool compat) {
#define HG_TRANSFER_ROW(name, transfer, native, i386, older, inner)                                \
    if (compat ? number == i386 || number == older : number == native)                             \
        return HG_##transfer;
    HG_TRANSFER_CALLS(HG_TRANSFER_ROW)
    return HG_NO_TRANSFER;
}

HG_INLINE enum hg_transfer hg_transfer_in_socketcall(u32 number) {
#define HG_INNER_TRANSFER_ROW(name, transfer, native, i386, older, inner)                          \
    if (number == inner)                                                                           \
        return HG_##transfer;
    HG_TRANSFER_CALLS(HG_INNER_TRANSFER_ROW)
    return HG_NO_TRANSFER;
}
