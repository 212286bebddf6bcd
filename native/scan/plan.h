/* Makes a file's plan: a function of its bytes alone, which may be anything at all. */
#pragma once

#include "file/bytes.h"
#include "file/draft.h"

/* With `keep_text`, the file counts as one that checks its own text. */
void make_plan(struct bytes file, bool keep_text, struct draft *draft);
