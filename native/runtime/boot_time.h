/* `btime` in /proc/stat: the private time less the uptime, as on a machine whose clock was set. */
#pragma once

#include "proc_text.h"

void show_boot_time(struct reading *reading);
