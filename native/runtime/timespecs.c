#include "timespecs.h"

#define MASK_BYTES 8
#define NO_SUCH_ACTION -1

/* The kernel copies the mask before it looks at the action. */
HG_INLINE bool kernel_reads_word(word address) {
    return CALL(__NR_rt_sigprocmask, NO_SUCH_ACTION, address, 0, MASK_BYTES) != -EFAULT;
}

/* For 8 bytes up to a page. */
bool can_read(const struct call *call, word address, word bytes) {
    word last = address + bytes - MASK_BYTES;
    if (is_surely_readable(call, address, bytes))
        return true;
    if (address < HG_PAGE_BYTES || state.head.is_filtered)
        return address >= HG_PAGE_BYTES;
    return kernel_reads_word(address) &&
           (hg_page_start(address + bytes - 1) == hg_page_start(address) ||
            kernel_reads_word(last));
}

bool can_write_timespec(const struct call *call, word address, bool is_older) {
    if (is_surely_readable(call, address, timespec_bytes(is_older)))
        return true;
    if (address < HG_PAGE_BYTES || state.head.is_filtered)
        return address >= HG_PAGE_BYTES;
    return CALL(OWN_CLOCK_GETRES(is_older), HG_MONOTONIC, address) != -EFAULT;
}
