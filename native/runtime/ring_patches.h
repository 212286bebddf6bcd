/* Translates the entries that wait in a ring. What it leaves alone, bpf/rings.h reports. */
#pragma once

#include "ring_table.h"

u32 count_pending(const struct ring *ring);

/* Notes on the ring what its pending entries ask for. */
void survey_entries(struct ring *ring);

/* These are for a ring that is held. */
void begin_batch(struct ring *ring);

/*
 * Makes entries ready: at least one, and at most all that are left. It stops to give each answer
 * of a statx, whose translation needs more stack than there is beneath it. Null when it is done.
 */
struct statx *patch_entries(const struct call *call, struct ring *ring);

void restore_entries(struct ring *ring);
