/* Asks the gate for something, and waits: see abi/ask.h. */
#pragma once

#include "runtime.h"

/* Waits for the answer, unless no gate lives or none has answered for a long time. */
enum hg_answer put_question(struct hg_ask *question);

enum hg_answer ask(enum hg_ask_kind kind, word start, word bytes);

/* For an ask that the process can do without: a filter might kill it for the call. */
HG_INLINE bool is_safe_to_ask(void) {
    return !state.head.is_filtered || state.filters_asked_under == state.filters_added + 1;
}
