/* How the gate changes a process's record. The answer is whether that is now up to date. */
#pragma once

#include "../../native/abi/runtime.h"

enum hg_edit_kind { HG_EDIT_WRITING, HG_EDIT_WRITTEN, HG_EDIT_NO_RUNTIME, HG_EDIT_FAULT };

struct hg_edit {
    u64 start_ns, exec_id;
    u64 runtime;
    u64 counters[HG_READS];
    u32 pid, kind, fault, clock_id, page, track, timeline, log_end;
    u8 has_counters, is_live, was_kept_back;
};
