/* What the scanner finds in one file: the system call instructions to rewrite, and how. */
#pragma once

#include "../types.h"

#define HG_MAX_SITES 1024
#define HG_MAX_WINDOW_BYTES 22

enum hg_site_flag {
    HG_SITE_RETURNS = 1,  /* A plain `ret` follows, and the number is not a constant. */
    HG_SITE_RECHECKS = 2, /* musl's: it waits for a length, and looks at the clock when woken. */
    HG_SITE_IN_PLACE = 4, /* valgrind's, which must find a signalled thread at this very address. */
};

/*
 * A site is reached in one of two ways.
 *
 * With a window, the first five bytes of the `window_bytes` before it become a jump, and a copy of
 * the window runs elsewhere. The call itself stays where it is. A window holds whole instructions
 * that do not branch, and nothing branches into it or to the call, save to its first byte.
 *
 * With none, the call becomes a short jump to five bytes of padding that never run.
 */
struct hg_site {
    u32 offset;      /* Of the call instruction, in the file. */
    u16 number;      /* HG_NONE unless it is a constant. */
    u8 flags;        /* hg_site_flag */
    u8 window_bytes; /* 0, or at least 5. */
    s8 padding_at;   /* From the end of the call instruction. */
    u8 relative_at;  /* Where the window holds a distance from itself to some data; or 0. */
    u8 original[HG_MAX_WINDOW_BYTES]; /* The window, or the five bytes of padding. */
};

enum hg_plan_flag {
    HG_PLAN_COMPAT = 1,        /* The file holds i386 code. */
    HG_PLAN_INCOMPLETE = 2,    /* It may make calls of ours that are not among its sites. */
    HG_PLAN_SELF_CHECKING = 4, /* It has such calls, and would notice a change. It has no sites. */
};

/* The sites follow, by rising offset. No two change the same byte or share one of a window. */
struct hg_plan {
    u32 site_count;
    u32 flags;
};
