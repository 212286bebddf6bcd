/* State that only the runtime reads. A process that needs none of it never touches its pages. */
#pragma once

#include "runtime.h"

#define UPTIME_TEXT_BYTES 48

#define KNOWN_DESCRIPTORS 4096

/* See socket_timeouts.h. */
struct known_descriptor {
    u32 found_at;      /* When it was looked at, by `timeouts_set`; 0 for never. */
    u32 lengths_ms[2]; /* By direction, and rounded up; 0 for none. */
};

struct annex {
    word ticks_lead; /* Of what times() gives, over the monotonic clock; 0 until it is known. */
    u8 uptime_texts[HG_WATCHED_FILES][UPTIME_TEXT_BYTES];
    u32 timeouts_set; /* On any socket, by this process. */
    struct known_descriptor descriptors[KNOWN_DESCRIPTORS];
} __attribute__((aligned(8)));

#define ANNEX_ROOM_BYTES (HG_SCRATCH_AT - HG_STATE_AT - sizeof(struct hg_state))

HG_INLINE struct annex *annex(void) {
    word address = (word)&state + sizeof(state);
    __asm__("" : "+r"(address)); /* The compiler would take it to be out of bounds. */
    return (struct annex *)address;
}
