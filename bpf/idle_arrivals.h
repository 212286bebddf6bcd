/* Tells the gate of each new process on a timeline, which spares it a walk over all processes. */
#pragma once

#include "maps.h"

/* For a record that has just been given its timeline. */
HG_INLINE void note_arrival(const struct hg_process *process) {
    struct hg_arrivals *all = process->timeline ? only_entry(&arrivals) : NULL;
    if (!all)
        return;
    u64 count = __sync_fetch_and_add(&all->count, 1);
    struct hg_arrival *arrival = &all->ring[count % HG_ARRIVALS];
    arrival->pid = process->pid;
    arrival->timeline = process->timeline;
    __sync_lock_test_and_set(&arrival->number, count + 1);
}
