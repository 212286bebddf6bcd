/* The machine code that joins the kernel's routines to the shim. */
#pragma once

#include "../../gate/image.h"

/* The head of a built shim; the offsets are from here. */
struct blob {
    u16 routines[HG_MAX_ENTRIES];
    u16 thunks;
    u16 bytes;
};

const struct blob *shim_blob(bool compat);

/* False when the routine starts in a way that allows no redirect; the shim can still call it. */
bool write_thunk(struct image *image, enum entry entry, u32 kernel_routine, u32 shim_routine);

/* A running entry point changes in three writes of this size, each safe for a thread to meet. */
#define REDIRECT_BYTES 8
enum redirect_stage { PARKED, PARKED_WITH_TARGET, JUMPING };
void write_redirect(u8 *code, const struct hg_shim_state *state, enum entry entry,
                    enum redirect_stage stage);

/* Where a thread must go on from, if the jumps will overwrite its next instruction; otherwise 0. */
u64 way_round_redirects(const struct hg_shim_state *state, u64 offset);
