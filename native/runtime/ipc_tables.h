/* The times in /proc/sysvipc, where `ipcs` and `lsipc` look first. */
#pragma once

#include "proc_text.h"

/* It may read a few bytes more, and hold them in the scan for the next read. */
void show_ipc_times(struct reading *reading, enum hg_proc_file kind);
