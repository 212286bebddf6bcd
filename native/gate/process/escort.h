/*
 * An exec under gdb or strace. The gate serves it through the tracer, which it must stop before
 * that resumes the new program. So it follows the tracer from call to call while the exec lasts.
 */
#pragma once

#include "tracer.h"

struct escort {
    struct tracer tracer;
    u32 pid, tid, gate_tid;
    u64 exec_id;
    struct escort *next;
};

/* For an ask to trace an exec. The tracer is stopped on success. */
bool begin_escort(struct escort *escort, const struct hg_request *ask);

/* True when the exec has happened and the tracer, stopped again, has not acted on it. */
bool follow_until_exec(struct escort *escort);

void end_escort(struct escort *escort);

/* The hold of an escorted exec is left to the gate thread that has the tracer. */
bool is_escorted(const struct hg_request *hold);

/* Tells the escort of a thread that its exec has failed. False once it has none. */
bool recall_escort(u32 tid);
