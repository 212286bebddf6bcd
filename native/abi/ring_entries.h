/* Which of io_uring's submission entries carry a time. */
#pragma once

#include <linux/io_uring.h>

#include "../types.h"

/* From Linux 7.1: the entry holds nanoseconds, in place of a pointer. */
#define HG_TIMEOUT_IMMEDIATE (1u << 7)

HG_INLINE bool hg_is_timeout(const struct io_uring_sqe *entry) {
    return entry->opcode == IORING_OP_TIMEOUT || entry->opcode == IORING_OP_LINK_TIMEOUT;
}

HG_INLINE bool hg_updates_timeout(const struct io_uring_sqe *entry) {
    return entry->opcode == IORING_OP_TIMEOUT_REMOVE &&
           entry->timeout_flags & IORING_TIMEOUT_UPDATE;
}

HG_INLINE bool hg_carries_time(const struct io_uring_sqe *entry) {
    return hg_is_timeout(entry) || hg_updates_timeout(entry);
}

HG_INLINE bool hg_is_wall_timeout(const struct io_uring_sqe *entry) {
    return hg_is_timeout(entry) && entry->timeout_flags & IORING_TIMEOUT_REALTIME;
}

HG_INLINE bool hg_sets_wall_deadline(const struct io_uring_sqe *entry) {
    return hg_is_wall_timeout(entry) && entry->timeout_flags & IORING_TIMEOUT_ABS;
}

/* Such an entry names no clock: the timeout keeps the one that it had. */
HG_INLINE bool hg_moves_deadline(const struct io_uring_sqe *entry) {
    return hg_updates_timeout(entry) && entry->timeout_flags & IORING_TIMEOUT_ABS;
}
