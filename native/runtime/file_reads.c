/* stat and its kin. The kernel answers in the caller's own place, which is then put right. */
#include "blocking.h"
#include "file_times.h"

/* A file server can keep it waiting, and a backtrace must then lead to the caller. */
HG_INLINE long ask_kernel(const struct call *call) {
    return can_block(call) ? block_until_done(call) : system_call(&call->words);
}

HOOK(stat) {
    if (!alters_file_times())
        return LET_BY;
    long result = ask_kernel(call);
    if (!result)
        read_stat_times(call->words.args[name == HG_CALL_newfstatat ? 2 : 1], name, is_older);
    return answer(call, result);
}

HOOK(statx) {
    if (!alters_file_times())
        return LET_BY;
    long result = ask_kernel(call);
    if (!result)
        read_statx_times((struct statx *)call->words.args[4]);
    return answer(call, result);
}
