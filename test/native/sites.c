/* Where a site lies in a process, and whether it is still as it was scanned. */
#include "../../native/arch/x86/rewrite/placement.h"
#include "../../native/arch/x86/rewrite/sites.h"
#include "check.h"

static const struct hg_area AREA = {.start = 0x7f0000000000, .bytes = 0x2000, .offset = 0x5000};

static void check_place(s64 into, u8 window_bytes, s8 padding_at) {
    struct hg_site site = {
        .offset = AREA.offset + into, .window_bytes = window_bytes, .padding_at = padding_at};
    s64 end = into + HG_CALL_INSTRUCTION_BYTES, bytes = AREA.bytes;
    s64 jump = window_bytes ? into - window_bytes : end + padding_at;
    bool fits = into >= 0 && end <= bytes && jump >= 0 && jump + HG_JUMP_BYTES <= bytes;
    CHECK(hg_place_site(&site, &AREA) == (fits ? AREA.start + into : 0));
}

static void places_only_what_lies_wholly_in_the_area(void) {
    for (u64 edge = 0; edge <= AREA.bytes; edge += AREA.bytes)
        for (s64 into = edge - 140; into <= (s64)edge + 140; into++) {
            for (u8 bytes = HG_JUMP_BYTES; bytes <= HG_MAX_WINDOW_BYTES; bytes++)
                check_place(into, bytes, 0);
            for (int padding_at = -128; padding_at <= 127; padding_at++)
                check_place(into, 0, padding_at);
        }
    struct hg_site too_wide = {.offset = 0x6000, .window_bytes = HG_MAX_WINDOW_BYTES + 1};
    CHECK(!hg_place_site(&too_wide, &AREA));
}

static void sees_a_change_to_any_byte(u8 window_bytes) {
    struct hg_site site = {.window_bytes = window_bytes, .original = {1, 2, 3, 4, 5, 6, 7, 8}};
    u8 code[] = {0x0f, 0x05, 1, 2, 3, 4, 5, 6, 7, 8};
    u8 *call = code, *jump = code + HG_CALL_INSTRUCTION_BYTES;
    CHECK(hg_examine_site(&site, jump, call, false) == HG_SITE_AS_SCANNED);
    CHECK(hg_examine_site(&site, jump, call, true) == HG_SITE_CHANGED);
    for (u8 *byte = code; byte < jump + (window_bytes ?: HG_JUMP_BYTES); byte++) {
        *byte ^= 0x40;
        CHECK(hg_examine_site(&site, jump, call, false) == HG_SITE_CHANGED);
        *byte ^= 0x40;
    }
    hg_write_jumps(jump, call, &(struct hg_rewrite){.site = &site, .call = AREA.start});
    CHECK(hg_examine_site(&site, jump, call, false) == HG_SITE_REWRITTEN);
}

static void begins_and_ends_its_hints_in_reach(void) {
    for (u64 start = 0x400000; start < 1ull << 47; start *= 2) {
        struct hg_area area = {.start = start, .bytes = 0x200000};
        CHECK(!hg_is_in_reach(start + HG_REACH_BYTES, &area, false));
        CHECK(hg_is_in_reach(start + HG_REACH_BYTES, &area, true));
        CHECK(hg_is_in_reach(hg_hint(&area, 0), &area, false) && hg_hint(&area, 0) < start);
        CHECK(hg_is_in_reach(hg_hint(&area, HG_HINTS - 1), &area, false));
    }
}

int main(void) {
    places_only_what_lies_wholly_in_the_area();
    sees_a_change_to_any_byte(0);
    sees_a_change_to_any_byte(8);
    begins_and_ends_its_hints_in_reach();
}
