/* A running program holds the addresses of the vDSO's routines, so their first bytes get a jump. */
#pragma once

#include "../rewrite/sites.h"

/* Copies what that jump would cover, at the same length, and a jump back. False when it cannot. */
bool move_prologue(const u8 *vdso, u32 size, u64 address, u32 routine, struct hg_pen *pen,
                   bool compat);

/* True when the routine's first instruction leaves the vDSO already. */
bool is_redirected(const u8 *vdso, u32 size, u32 routine);
