/*
 * Which descriptors are sockets with a timeout. The kernel keeps the program's own value, so it
 * goes wherever the socket does. What we have learnt from there holds until the descriptor is
 * closed, or the process sets a timeout on any socket. Under a filter we know only what we have
 * seen set.
 */
#pragma once

#include "annex.h"
#include "blocking.h"
#include "steady.h"

enum direction { RECEIVING, SENDING };

/* Even, unlike any other `found_at`. */
#define NOT_A_SOCKET 2

HG_INLINE struct known_descriptor *known_descriptor(u32 descriptor) {
    return descriptor < KNOWN_DESCRIPTORS ? &annex()->descriptors[descriptor] : NULL;
}

HG_INLINE u32 timeouts_mark(void) {
    return NOW(annex()->timeouts_set) * 2 + 1;
}

HG_INLINE void forget_descriptor(u32 descriptor) {
    struct known_descriptor *known = has_track() ? known_descriptor(descriptor) : NULL;
    if (known && known->found_at)
        *known = (struct known_descriptor){0};
}

/* To a duplicate, or to a socket that has been accepted. */
void pass_on_timeouts(u32 from, u32 to);

bool look_for_timeout(u32 descriptor, enum direction direction);

HG_INLINE bool may_time_out(const struct call *call, u32 descriptor, enum direction direction) {
    if (!has_track() || !can_block(call))
        return false;
    const struct known_descriptor *known = known_descriptor(descriptor);
    if (known && (known->found_at == NOT_A_SOCKET || known->found_at == timeouts_mark() ||
                  state.head.is_filtered))
        return known->lengths_ms[direction];
    return look_for_timeout(descriptor, direction);
}

/* False if it has none. */
bool find_timeout(u32 descriptor, enum direction direction, struct hg_time *length);

/* After a setsockopt with these arguments has succeeded. */
void note_option(const word *args);

bool is_timeout_option(const word *args);

/* A number, or the low half of a wider one; 0 on failure. Not for use under a filter. */
u32 socket_option(u32 descriptor, u32 option);
