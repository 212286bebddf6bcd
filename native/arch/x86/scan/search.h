/* The passes over all of a file's code. They match bytes, since decoding it would take seconds. */
#pragma once

#include "../../../scan/file/outline.h"

/* Fills in the candidates' offsets. False if there are too many. */
bool find_candidates(struct outline *outline);

/* Whether any way of decoding the bytes before `offset` ends there. For most, none does. */
bool may_start_instruction(const struct outline *outline, u32 offset);
/*
 * Whether every way does, from `distance` bytes back. Over a repeated instruction, a false one can
 * go on for ever.
 */
bool must_start_instruction(const struct outline *outline, u32 offset, u32 distance);

/*
 * Adds to the outline's landings wherever a long branch enters one of the rising `spans` from
 * outside it. Bytes that merely look like such a branch count too, which errs on the safe side.
 */
void find_distant_branches(struct outline *outline, const struct span *spans, u32 count);

/* Decoding that starts at an arbitrary byte has all but surely fallen into step after this many. */
#define RESYNC_BYTES 64
