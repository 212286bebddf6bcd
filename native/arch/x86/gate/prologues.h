/* A running program holds the addresses of the vDSO's routines, so their first bytes get a jump. */
#pragma once

#include "../instructions.h"

/* For each routine: a jump to the runtime, and then the moved prologue. */
#define THUNK_BYTES 64
#define WAY_BACK_AT 16

/* Copies what that jump would cover, at the same length, and a jump back. False when it cannot. */
bool move_prologue(const u8 *vdso, u32 size, u64 address, u32 routine, struct hg_pen *pen,
                   bool compat);

/* True when the routine's first instruction leaves the vDSO already. */
bool is_redirected(const u8 *vdso, u32 size, u32 routine);

/* The kernel restarts an i386 call at an instruction of its own, in __kernel_vsyscall. Or null. */
const u8 *find_restart_place(const u8 *vdso, u32 size, u64 vsyscall);
