/* Which calls may need a hook. Each page with a site costs every process 4 KB and a fault. */
#pragma once

#include "constants.h"

/* Each is more than the one before. */
enum need {
    NEED_NONE,
    NEED_HOOK_FOR_RINGS,    /* An mmap that is no loader's. A ring that it misses is a fault. */
    NEED_HOOK_IF_ROOM,      /* It could matter only to a date in /proc, which is worth no fault. */
    NEED_HOOK_SAVE_IN_MUSL, /* There, also to a program that reads a timer through stdio. */
    NEED_HOOK,
};

/* `all` has the constants before each line of the disassembly. */
enum need judge_call(const struct disassembly *disassembly, const struct constants *all,
                     const struct line *call);
