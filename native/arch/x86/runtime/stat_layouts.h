/* Where each form of stat puts a file's owner and its three times: access, modification, change. */
#pragma once

#include <asm/stat.h>

#include "../../../abi/line.h"
#include "../calls.h"
#include "inside.h"

struct stat_layout {
    word *times; /* Seconds, and then any nanoseconds. */
    bool has_nanoseconds;
    u32 owner;
};

HG_INLINE struct stat_layout stat_layout_of(word answer, u32 name, bool is_older) {
#ifdef __i386__
    if (name == HG_CALL_oldstat || name == HG_CALL_oldlstat || name == HG_CALL_oldfstat) {
        struct __old_kernel_stat *oldest = (void *)answer;
        return (struct stat_layout){&oldest->st_atime, false, oldest->st_uid};
    }
    if (!is_older) {
        struct stat64 *large = (void *)answer;
        return (struct stat_layout){&large->st_atime, true, large->st_uid};
    }
#endif
    (void)name, (void)is_older;
    struct stat *plain = (void *)answer;
    return (struct stat_layout){(word *)&plain->st_atime, true, plain->st_uid};
}
