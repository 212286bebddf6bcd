/* stat and its kin. The kernel answers in the caller's own place, which is then put right. */
#include "blocking.h"
#include "file_times.h"

HG_INLINE word place_of_answer(const struct call *call, u32 name) {
    return call->words.args[name == HG_CALL_statx ? 4 : name == HG_CALL_newfstatat ? 2 : 1];
}

/*
 * True when there is an answer in real time. A filter may hand the call to a handler, as browsers'
 * do, whose own stat has then put the same place right.
 */
HG_INLINE bool ask_kernel(struct call *call, u32 name) {
    if (state.head.is_filtered && state.last_stat == place_of_answer(call, name))
        state.last_stat = 0;
    /* A file server can keep it waiting, and a backtrace must then lead to the caller. */
    answer(call, can_block(call) ? block_until_done(call) : system_call(&call->words));
    if (call->words.number || !state.head.is_filtered)
        return !call->words.number;
    bool is_real = NOW(state.last_stat) != place_of_answer(call, name);
    state.last_stat = place_of_answer(call, name);
    return is_real;
}

HOOK(stat) {
    if (!alters_file_times())
        return LET_BY;
    return ask_kernel(call, name) ? read_stat_times(call, name, is_older) : ANSWERED;
}

HOOK(statx) {
    if (!alters_file_times())
        return LET_BY;
    if (ask_kernel(call, HG_CALL_statx))
        read_statx_times((struct statx *)place_of_answer(call, HG_CALL_statx));
    return ANSWERED;
}
