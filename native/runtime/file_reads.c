/* stat and its kin. The kernel answers in the caller's own place, which is then put right. */
#include "blocking.h"
#include "file_times.h"

/* A file server can keep it waiting, and a backtrace must then lead to the caller. */
HG_INLINE bool kernel_answers(struct call *call) {
    answer(call, can_block(call) ? block_until_done(call) : system_call(&call->words));
    return !call->words.number;
}

HOOK(stat) {
    if (!alters_file_times())
        return LET_BY;
    return kernel_answers(call) ? read_stat_times(call, name, is_older) : ANSWERED;
}

HOOK(statx) {
    if (!alters_file_times())
        return LET_BY;
    if (kernel_answers(call))
        read_statx_times((struct statx *)call->words.args[4]);
    return ANSWERED;
}
