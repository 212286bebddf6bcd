/* How the gate changes a process's record. The answer is whether that is now up to date. */
#pragma once

#include "../../native/abi/runtime.h"

enum hg_note_kind { HG_NOTE_WRITING, HG_NOTE_WRITTEN, HG_NOTE_NO_RUNTIME, HG_NOTE_FAULT };

struct hg_note {
    u64 start_ns, exec_id;
    u64 runtime;
    u64 counters[HG_READS];
    u32 pid, kind, fault, clock_id, page, log_end;
    u8 has_counters, is_live, was_kept_back;
};
