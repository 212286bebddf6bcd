/* stat and its kin. The kernel answers in the caller's own place, which is then put right. */
#include "file_times.h"

HOOK(stat) {
    if (!alters_file_times())
        return LET_BY;
    long result = system_call(&call->words);
    if (!result)
        read_stat_times(call->words.args[name == HG_CALL_newfstatat ? 2 : 1], name, is_older);
    return answer(call, result);
}

HOOK(statx) {
    if (!alters_file_times())
        return LET_BY;
    long result = system_call(&call->words);
    if (!result)
        read_statx_times((struct statx *)call->words.args[4]);
    return answer(call, result);
}
