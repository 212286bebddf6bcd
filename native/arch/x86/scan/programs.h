/* Kinds of program whose calls need special care, and how to know them. */
#pragma once

#include "../../../scan/file/image.h"

bool is_valgrind_tool(const struct image *image);
/* valgrind brackets its client's blocking calls with this one. */
u32 signal_mask_call(const struct image *image);

/* Both take the offset of a call instruction. */
bool is_musl_cancellation_point(const struct image *image, u32 offset);
bool is_musl_call(const struct image *image, u32 offset);

/*
 * Built for size, as by Alpine, musl's __stdio_read branches straight to its call and has no
 * padding. Takes the offset of a branch.
 */
bool is_branch_to_stdio_read(const struct image *image, u32 offset);

/* For a write: glibc's own libraries make their error messages by calls that set no errno. */
bool is_glibc_message(const struct image *image, u32 offset);
