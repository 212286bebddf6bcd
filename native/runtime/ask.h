/* Asks the gate for something, and waits: see abi/ask.h. */
#pragma once

#include "runtime.h"

/* Waits for the answer, unless no gate lives or none has answered for a long time. */
enum hg_answer ask(enum hg_ask_kind kind, word start, word bytes);
