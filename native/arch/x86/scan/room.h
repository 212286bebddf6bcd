/* Finds the five bytes for a site's jump. Each function fills in the site when it succeeds. */
#pragma once

#include "../../../scan/file/findings.h"
#include "listing.h"

/* How far from a call its padding can be, and a short branch to it. */
#define SHORT_REACH_BYTES 128

bool find_window(const struct listing *listing, const struct line *call, struct hg_site *site);

/* Padding that a site among the `findings` has taken is not taken again. */
bool find_padding(const struct listing *listing, const struct line *call,
                  const struct findings *findings, struct hg_site *site);
