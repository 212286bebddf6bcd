/* One call on a socket, or one message of a batch, that is to time out by the track. */
#pragma once

#include "../abi/wait.h"
#include "../arch/x86/runtime/socket_numbers.h"
#include "messages.h"
#include "socket_timeouts.h"

enum manner {
    BY_TRIES,   /* We wait in ppoll, between calls that do not block. */
    WHEN_READY, /* No such call would do the same. We wait in ppoll, and then make its own. */
    AS_MADE,    /* Its own call, in which the kernel's timeout runs too. */
    NO_WAIT,    /* A single call that does not block. */
};

struct transfer {
    struct hg_wait wait;
    u32 done;   /* Bytes. */
    u32 cookie; /* Of the socket, once we have waited. */
    u16 index;  /* In a batch. */
    u16 events; /* That ended the last wait. */
    u8 name, manner;
    bool has_deadline : 1, takes_all : 1, is_older : 1;
};

HG_INLINE enum direction direction_of(u32 name) {
    return name == HG_CALL_write || name == HG_CALL_writev || name == HG_CALL_sendto ||
                   name == HG_CALL_sendmsg || name == HG_CALL_sendmmsg || name == HG_CALL_connect
               ? SENDING
               : RECEIVING;
}

HG_INLINE bool is_batch(u32 name) {
    return name == HG_CALL_recvmmsg || name == HG_CALL_sendmmsg;
}

HG_INLINE bool is_accept(u32 name) {
    return name == HG_CALL_accept || name == HG_CALL_accept4;
}

HG_INLINE bool takes_message(u32 name) {
    return name == HG_CALL_recvmsg || name == HG_CALL_sendmsg || is_batch(name);
}

HG_INLINE bool takes_pieces(u32 name) {
    return name == HG_CALL_readv || name == HG_CALL_writev;
}

/* 0 for a call without message flags. */
HG_INLINE u32 flags_argument(u32 name) {
    if (name == HG_CALL_recvmsg || name == HG_CALL_sendmsg)
        return 2;
    return name == HG_CALL_recvfrom || name == HG_CALL_sendto || is_batch(name) ? 3 : 0;
}

HG_INLINE u32 message_flags(const word *args, u32 name) {
    return flags_argument(name) ? args[flags_argument(name)] : 0;
}

HG_INLINE struct message *message_of(const word *args, const struct transfer *transfer) {
    return (struct message *)args[1] + transfer->index;
}

#define BATCH_TIMEOUT_ARGUMENT 4

/* Of a batch's arguments. The kernel sees the timeout once, and so proves that it can be written.
 */
HG_INLINE void narrow_to_message(word *args, const struct transfer *transfer) {
    args[1] = (word)message_of(args, transfer), args[2] = 1;
    if (transfer->index)
        args[BATCH_TIMEOUT_ARGUMENT] = 0;
}

/* Gives what the call would, but for a batch the bytes of one message. */
long try_transfer(const struct call *call, const struct transfer *transfer);

/* Whether more than `done` bytes were asked for, once the kernel has read the arguments. */
bool has_rest(const struct call *call, const struct transfer *transfer);

/* For readv and writev: false if the kernel will answer at once. */
bool has_sound_pieces(const struct call *call);
