/* Finds the five bytes for a site's jump. Each function fills in the site when it succeeds. */
#pragma once

#include "../../../scan/file/draft.h"
#include "disassembly.h"

/* How far from a call its padding can be, and a short branch to it. */
#define SHORT_REACH_BYTES 128

bool find_window(const struct disassembly *disassembly, const struct line *call,
                 struct hg_site *site);

/* Padding that a site of the draft has taken is not taken again. */
bool find_padding(const struct disassembly *disassembly, const struct line *call,
                  const struct draft *draft, struct hg_site *site);
