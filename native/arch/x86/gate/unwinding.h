/*
 * Unwinders know nothing of the runtime, but they know the vDSO. So waits are made there, at a
 * place whose frame description leads straight to the call site, as enter.S left it.
 */
#pragma once

#include "../../../types.h"

#define WAITING_PLACE_BYTES 4

/* The place must follow all other code, in the loaded part. False with no description to spare. */
bool add_waiting_place(u8 *vdso, u32 size, u32 frame_table, u32 place, bool compat);
