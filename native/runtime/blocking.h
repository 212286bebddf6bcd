/* For a hook that needs the result of a call that may block, and that has no deadline. */
#pragma once

#include "waits.h"

/* valgrind, and musl on i386, must find a signalled thread where we have no way back from. */
HG_INLINE bool can_block(const struct call *call) {
    return !(call->site_flags & (HG_SITE_IN_PLACE | (HG_IS_COMPAT ? HG_SITE_RECHECKS : 0)));
}

HG_INLINE long block_until_done(const struct call *call) {
    long result;
    do
        result = block(call);
    while (result == -HG_WAIT_AGAIN);
    return result;
}
