/* The scanner's core: a function of the file's bytes alone, which may be anything at all. */
#pragma once

#include "bytes.h"
#include "findings.h"

/* With `keep_text`, the file counts as one that checks its own text. */
void scan(struct bytes file, bool keep_text, struct findings *findings);
