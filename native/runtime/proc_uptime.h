/*
 * /proc/uptime, for a process on a track. Its text can grow, so the first read takes all of it from
 * the kernel. The scan's `held_to` is then its length, and `held_from` the program's place in it.
 */
#pragma once

#include "runtime.h"

enum outcome read_uptime(struct call *call, u32 name, struct hg_watched_file *file);
enum outcome seek_in_uptime(struct call *call, bool is_wide, struct hg_scan *scan);
