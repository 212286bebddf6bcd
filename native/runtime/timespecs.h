/* A program's own timespecs, which in an older 32-bit call have 32-bit fields. */
#pragma once

#include "runtime.h"

#define LATEST_SEC32 0x7fffffff

HG_INLINE bool is_narrow(bool is_older) {
    return HG_IS_COMPAT && is_older;
}

HG_INLINE word timespec_bytes(bool is_older) {
    return is_narrow(is_older) ? 2 * sizeof(s32) : sizeof(struct hg_time);
}

/* False for one that the kernel would refuse. */
HG_INLINE bool load_timespec(word address, bool is_older, struct hg_time *time) {
    const s32 *narrow = (const s32 *)address;
    const struct hg_time *wide = (const struct hg_time *)address;
    /* A 32-bit program may leave anything in the upper half of the nanoseconds. */
    *time = is_narrow(is_older) ? (struct hg_time){narrow[0], narrow[1]}
                                : (struct hg_time){wide->sec, (long)wide->nsec};
    return time->sec >= 0 && (u64)time->nsec < HG_BILLION;
}

HG_INLINE void store_timespec(word address, bool is_older, struct hg_time time) {
    if (is_narrow(is_older))
        ((s32 *)address)[0] = time.sec, ((s32 *)address)[1] = time.nsec;
    else
        *(struct hg_time *)address = time;
}

HG_INLINE void store_ns(word address, bool is_older, s64 ns) {
    struct hg_time time = hg_time_of(ns);
    if (is_narrow(is_older) && time.sec > LATEST_SEC32)
        time.sec = LATEST_SEC32;
    store_timespec(address, is_older, time);
}

/* On the page of the stack that we are using. */
HG_INLINE bool is_surely_readable(const struct call *call, word address, word bytes) {
    word page = hg_page_start((word)&call->resume);
    return address - page <= HG_PAGE_BYTES - bytes;
}

/* Under a filter there is no asking the kernel, and only a null pointer is caught. */
bool can_read(const struct call *call, word address, word bytes);

/* The same for a timespec that is to be written. It may spoil what is there. */
bool can_write_timespec(const struct call *call, word address, bool is_older);

/* The kernel copies the times before it looks at the argument that is spoilt here. */
HG_INLINE bool kernel_can_read(struct call *call, word spoilt) {
    word first = call->words.args[0];
    call->words.args[0] = spoilt;
    long result = system_call(&call->words);
    call->words.args[0] = first;
    return result != -EFAULT;
}
