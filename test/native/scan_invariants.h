/* What plan.h promises of every plan, whatever the file held. */
#pragma once

#include "../../native/arch/x86/calls.h"
#include "../../native/arch/x86/scan/decode.h"
#include "../../native/scan/plan.h"
#include "check.h"
#include "decoding.h"

/* The window, or the padding. */
static inline struct span room_of(const struct hg_site *site) {
    if (site->window_bytes)
        return (struct span){site->offset - site->window_bytes, site->offset};
    u32 start = site->offset + HG_CALL_INSTRUCTION_BYTES + site->padding_at;
    return (struct span){start, start + HG_JUMP_BYTES};
}

static inline struct span call_of(const struct hg_site *site) {
    return (struct span){site->offset, site->offset + HG_CALL_INSTRUCTION_BYTES};
}

static inline bool overlap(struct span first, struct span second) {
    return first.start < second.end && second.start < first.end;
}

/* Only the first instruction may depend on its address, and then relative_at says where. */
static inline void check_window(const struct hg_site *site, bool compat) {
    struct cursor cursor = {site->original, site->original + site->window_bytes, 0, compat};
    u32 relative_at = 0;
    while (cursor.next < cursor.end) {
        struct step step = take_step(&cursor);
        if (!(step.is.attributes & ZYDIS_ATTRIB_IS_RELATIVE))
            continue;
        CHECK(!step.address && !compat && step.is.raw.disp.size == 32);
        relative_at = step.is.raw.disp.offset;
    }
    CHECK(site->relative_at == relative_at);
}

static inline void check_site(struct bytes file, const struct hg_site *site, bool compat) {
    struct span room = room_of(site);
    CHECK(
        holds_at(file, site->offset, compat ? "\xcd\x80" : "\x0f\x05", HG_CALL_INSTRUCTION_BYTES));
    CHECK(room.end - room.start >= HG_JUMP_BYTES && room.end - room.start <= HG_MAX_WINDOW_BYTES);
    CHECK(holds_at(file, room.start, site->original, room.end - room.start));
    check_window(site, compat);
    CHECK(site->number == HG_NONE || hg_name_call(site->number, compat) != HG_CALL_OTHER);
    CHECK(!site->flags || site->number == HG_NONE);
    CHECK(!(site->flags & HG_SITE_IN_PLACE) || site->window_bytes);
    if (site->flags & HG_SITE_RETURNS)
        CHECK(site->window_bytes && !compat && holds_at(file, call_of(site).end, "\xc3", 1));
}

static inline void check_invariants(struct bytes file, const struct draft *draft) {
    const struct hg_plan *plan = &draft->plan;
    const struct hg_site *sites = draft->sites, *end = sites + plan->site_count;
    CHECK(plan->site_count <= HG_MAX_SITES);
    CHECK(!(plan->flags & HG_PLAN_SELF_CHECKING) || !plan->site_count);
    CHECK(!draft->missed_count || plan->flags & HG_PLAN_INCOMPLETE);
    for (const struct hg_site *site = sites; site < end; site++) {
        check_site(file, site, plan->flags & HG_PLAN_COMPAT);
        CHECK(site == sites || call_of(site - 1).end <= site->offset);
        for (const struct hg_site *other = sites; other < end; other++) {
            CHECK(!overlap(room_of(site), call_of(other)));
            CHECK(other == site || !overlap(room_of(site), room_of(other)));
        }
    }
}
