/* A plan while it is being made, and what it had to leave out. */
#pragma once

#include "../../abi/plan.h"

struct draft {
    struct hg_plan plan;
    struct hg_site sites[HG_MAX_SITES];
    u32 missed_count;
    struct hg_site missed[HG_MAX_SITES]; /* Calls that may be ours and cannot be rewritten. */
};

static inline void add_missed(struct draft *draft, const struct hg_site *site) {
    draft->plan.flags |= HG_PLAN_INCOMPLETE;
    if (draft->missed_count < HG_COUNT(draft->missed))
        draft->missed[draft->missed_count++] = *site;
}

static inline void add_site(struct draft *draft, const struct hg_site *site) {
    if (draft->plan.site_count < HG_COUNT(draft->sites))
        draft->sites[draft->plan.site_count++] = *site;
    else
        add_missed(draft, site);
}
