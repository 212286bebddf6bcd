/* Lets time pass at once on an idle timeline. The daemon reads the leaps back later. */
#pragma once

#include "../../types.h"

/*
 * False while clocks are being changed; try again soon. It may take a tick of the kernel's, so look
 * at the threads afterwards. After true, end_leaping must follow, with or without a leap.
 */
bool begin_leaping(u32 timeline);

/* By whole microseconds. Until end_leaping, copy_page and copy_track give the former lines too. */
void leap(u32 timeline, s64 ns);
void end_leaping(void);

/* Around an update. False when a leap has stalled, and then there is nothing to undo. */
bool bar_leaps(void);
void allow_leaps(void);
