/* Translates the entries that wait in a ring. What it leaves alone, bpf/rings.h reports. */
#pragma once

#include "ring_table.h"

u32 count_pending(const struct ring *ring);

/* Notes on the ring what its pending entries ask for. */
void survey_entries(struct ring *ring);

/* Of a held ring. Gives how many of the next `count` are ready to be submitted: at least one. */
u32 patch_entries(const struct call *call, struct ring *ring, u32 count);
void restore_entries(struct ring *ring);
