/* Sends an ask to the gate, and does not wait: see abi/ask.h. */
#pragma once

#include <linux/mman.h>

#include "../abi/ask.h"
#include "../arch/x86/runtime/inside.h"

HG_INLINE void send_ask(const struct hg_ask *ask) {
    CALL(OWN_MMAP, (word)ask, hg_ask_bytes(HG_IS_COMPAT), PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS,
         -1);
}
