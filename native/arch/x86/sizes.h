/* The processor's sizes. Assembly reads this too. */
#pragma once

#define HG_PAGE_BYTES 4096
#define HG_CALL_INSTRUCTION_BYTES 2

/* Below the stack pointer of a 64-bit program, where signals leave memory alone. */
#define HG_RED_ZONE_BYTES 128
