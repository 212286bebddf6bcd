/*
 * The first release kept a shim, with the clock, in the last bytes of the vDSO. A program that has
 * one holds its addresses, so it stays, on the real time, and what it takes for the kernel becomes
 * the runtime.
 */
#pragma once

#include "../../abi/board.h"
#include "target.h"

#define LEGACY_MAGIC 0x31764748

/* In its symbol tables, which can be covered for a moment. */
#define LEGACY_SPARE_AT 0x120

bool has_legacy_shim(const struct target *target);

/* Its clock. False when that is the real time, and no calls are logged. */
bool read_legacy_clock(const struct target *target, struct hg_page *page);

/* Replaces the time routines by those through which the shim reaches them. */
bool find_legacy_routines(const struct target *target, u64 *routines);

/* While no thread runs. */
bool reset_legacy_clock(const struct target *target);
