#include "legacy.h"

#include <string.h>

#include "../../abi/boot.h"
#include "../../abi/line.h"
#include "../../abi/runtime.h"

#define LEGACY_THUNK_BYTES 32
#define WAY_TO_KERNEL_AT 8

struct legacy_clock {
    struct hg_line lines[2];
    union hg_short_cut short_cut;
    u32 version;
};

struct legacy_state {
    struct legacy_clock clock;
    u8 counters_and_redirects[48];
    u32 thunks;
    struct hg_signpost signpost;
};

static u64 state_address(const struct target *target) {
    return vdso_end(target) - sizeof(struct legacy_state);
}

static bool read_state(const struct target *target, struct legacy_state *state) {
    return peek(target, state_address(target), state, sizeof(*state)) &&
           state->signpost.magic == LEGACY_MAGIC;
}

bool has_legacy_shim(const struct target *target) {
    struct legacy_state state;
    return read_state(target, &state);
}

bool read_legacy_clock(const struct target *target, struct hg_page *page) {
    struct legacy_state state;
    if (!read_state(target, &state) || !state.clock.short_cut.word)
        return false;
    memcpy(page->lines, state.clock.lines, sizeof(page->lines));
    page->version = state.clock.version;
    return true;
}

bool find_legacy_routines(const struct target *target, u64 *routines) {
    struct legacy_state state;
    if (!read_state(target, &state))
        return false;
    for (u32 entry = 0; entry < HG_READS; entry++)
        routines[entry] = state.thunks + entry * LEGACY_THUNK_BYTES + WAY_TO_KERNEL_AT;
    routines[HG_CLOCK_GETTIME32] = 0; /* The shim answers that by the 64-bit one. */
    return true;
}

/* A thread that was stopped in a read finds a new version, and reads again. */
bool reset_legacy_clock(const struct target *target) {
    struct legacy_state state;
    if (!read_state(target, &state))
        return true;
    state.clock = (struct legacy_clock){
        {{.rate_whole = 1}, {.rate_whole = 1}}, {.word = 0}, state.clock.version + 1};
    return poke(target, state_address(target), &state.clock,
                offsetof(struct legacy_clock, version) + sizeof(u32));
}
