/* The ways in which a program writes to a clock: the `flags` of an HG_ASK_SET_CLOCK. */
#pragma once

#include "ask.h"

/* Only the first two move a private clock. For the others, the ask is whether the caller could. */
#define HG_EACH_WRITE(X)                                                                           \
    X(SET_TIME)     /* To the moment's time. */                                                    \
    X(STEP_TIME)    /* By the moment's time. */                                                    \
    X(SLEW_TIME)    /* Any other change through adjtimex. */                                       \
    X(SET_ZONE)     /* settimeofday without a time. */                                             \
    X(SET_HARDWARE) /* An RTC, a PTP clock or an auxiliary one. */
enum hg_write { HG_EACH_WRITE(HG_ENUMERATOR) HG_WRITES };

/* The daemon is at work on it. The same moment, asked again, is not served twice. */
#define HG_ASK_AGAIN HG_DO_IT_YOURSELF
