#include "waits.h"

OUT_OF_LINE s64 reach_deadline(struct view view, u32 clock, const struct hg_time *deadline,
                               s64 now_ns) {
    return hg_real_deadline(view.page, view.version, clock, deadline, now_ns);
}

OUT_OF_LINE s64 real_span(struct view view, const struct hg_time *span) {
    return hg_real_span(line_of(view), span);
}

/* A C library that cancels by where a thread is must find it at its own call instruction. */
HG_INLINE word place_for(const struct call *call) {
    if (call->site_flags & HG_SITE_RETURNS)
        return call->resume - HG_CALL_INSTRUCTION_BYTES;
    return state.head.vdso_bytes ? state.head.waiting_place : 0;
}

long block(const struct call *call) {
    return wait_at(call, place_for(call), NULL);
}

/* The gate waits for a thread to leave this section, since it may be past the look at the mark. */
OUT_OF_LINE __attribute__((section(".text.waits"))) long block_for(const struct call *call,
                                                                   const struct hg_wait *wait) {
    if (UNLIKELY(!state.has_waited))
        __atomic_store_n(&state.has_waited, true, __ATOMIC_SEQ_CST);
    return wait->mark == change_mark() ? wait_at(call, place_for(call), wait) : -HG_WAIT_AGAIN;
}
