/* Where each form of stat puts a file's owner and its three times: access, modification, change. */
#pragma once

#include <asm/stat.h>

#include "../../../abi/line.h"
#include "../calls.h"
#include "inside.h"

#ifdef __i386__
typedef struct stat64 newest_stat;
#else
typedef struct stat newest_stat;
#endif

/* For one of the oldest forms, the call that does the same with a newest_stat. */
HG_INLINE u32 newer_number_of(u32 name) {
    return name == HG_CALL_oldstat    ? HG_NUMBER(stat, HG_IS_COMPAT)
           : name == HG_CALL_oldlstat ? HG_NUMBER(lstat, HG_IS_COMPAT)
                                      : HG_NUMBER(fstat, HG_IS_COMPAT);
}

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
