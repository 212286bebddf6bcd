/* `btime` in /proc/stat: the private time less the private uptime. */
#pragma once

#include "proc_text.h"

void show_boot_time(struct reading *reading);
