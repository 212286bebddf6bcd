/* How a program says where its data is. */
#pragma once

#include "runtime.h"

#define MOST_PIECES 1024 /* UIO_MAXIOV, which also bounds a batch of messages. */

/* iovec */
struct piece {
    u8 *start;
    word bytes;
};

/* mmsghdr, which begins with a msghdr. */
struct message {
    word name, name_bytes, pieces, piece_count, control, control_bytes, flags;
    u32 bytes;
};
