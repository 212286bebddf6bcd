/* Attaches the BPF programs. The links are stored, so no start goes unseen when a gate dies. */
#pragma once

#include "../../types.h"

void attach_hooks(void);
void detach_hooks(void);

/* Attaches the costly hooks that are wanted now, and detaches the others. */
bool update_watches(void);

/* The same, for the hooks that note the traffic of idle timelines. One thread calls this. */
bool watch_peers(bool is_wanted);
