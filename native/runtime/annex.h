/* State that only the runtime reads. A process that needs none of it never touches its pages. */
#pragma once

#include "runtime.h"

#define UPTIME_TEXT_BYTES 48

struct annex {
    word ticks_lead; /* Of what times() gives, over the monotonic clock; 0 until it is known. */
    u8 uptime_texts[HG_WATCHED_FILES][UPTIME_TEXT_BYTES];
} __attribute__((aligned(8)));

#define ANNEX_ROOM_BYTES (HG_SCRATCH_AT - HG_STATE_AT - sizeof(struct hg_state))

HG_INLINE struct annex *annex(void) {
    word address = (word)&state + sizeof(state);
    __asm__("" : "+r"(address)); /* The compiler would take it to be out of bounds. */
    return (struct annex *)address;
}
