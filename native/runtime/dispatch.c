/* Hands a call to its hook. */
#include "runtime.h"

#define HOOK_ROW(row, hook, ...)                                                                   \
    case HG_CALL_##row:                                                                            \
        return hook_##hook(call, HG_CALL_##row, entry & HG_OLDER_CALL);

HG_INLINE enum outcome run_hook(struct call *call) {
    u32 number = call->words.number, entry = number < HG_CALL_NUMBERS ? state.hooked[number] : 0;
    switch (entry & ~HG_OLDER_CALL) { HG_CALLS(HOOK_ROW) }
    return LET_BY;
}

#if HG_IS_COMPAT

extern const char plain_return[] __attribute__((visibility("hidden")));

/* Gives where to go before `resume`. The vDSO's own calls are for a read that we have in hand. */
word dispatch(struct call *call) {
    bool is_vsyscall = call->site_flags & HG_SITE_VSYSCALL;
    if (call->resume - state.head.vdso < state.head.vdso_bytes || run_hook(call) == LET_BY) {
        if (is_vsyscall)
            return state.head.kernel[HG_VSYSCALL];
        call->resume -= HG_CALL_INSTRUCTION_BYTES;
    }
    return (word)plain_return;
}

#else

void dispatch(struct call *call) {
    if (run_hook(call) == LET_BY)
        call->resume -= HG_CALL_INSTRUCTION_BYTES;
}

#endif
