/* The table of holds: an entry for each held thread, shared with BPF and the guard. */
#pragma once

#include "../../../bpf/hourglass.h"

void open_hold_table(void);

/* False when another thread has it, or the hold has ended. */
bool claim_hold(const struct hg_request *request);
void mark_seized(const struct hg_request *request);
void free_hold(const struct hg_request *request);

bool stop_is_to_come(const struct hg_request *request);
bool forbid_stop(const struct hg_request *request);
bool stop_stands(const struct hg_request *request);
/* For a SIGCONT that is about to be sent. Should we die first, this hold still calls for it. */
void answer_for_other_stops(const struct hg_request *request);

bool is_held(u32 tid);
bool any_hold_is_open(void);
/* True while a thread of the process has a SIGSTOP of ours that no gate thread has taken over. */
bool awaits_seizure(u32 pid);
/* False once the hold has ended. */
bool read_hold(u32 hold_id, struct hg_request *request);

void take_over_holds(void);
void visit_unclaimed(s64 older_than_ns, void (*visit)(const struct hg_request *request));
/* For when no gate is going to serve them. */
void release_unserved(s64 older_than_ns);
