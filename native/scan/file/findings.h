/* A plan while it is being made, and what it had to leave out. */
#pragma once

#include "../../abi/plan.h"

struct findings {
    struct hg_plan plan;
    struct hg_site sites[HG_MAX_SITES];
    u32 missed_count;
    struct hg_site missed[HG_MAX_SITES]; /* Calls that may be ours and cannot be rewritten. */
};

static inline void add_missed(struct findings *findings, const struct hg_site *site) {
    findings->plan.flags |= HG_PLAN_INCOMPLETE;
    if (findings->missed_count < HG_COUNT(findings->missed))
        findings->missed[findings->missed_count++] = *site;
}

static inline void add_site(struct findings *findings, const struct hg_site *site) {
    if (findings->plan.site_count < HG_COUNT(findings->sites))
        findings->sites[findings->plan.site_count++] = *site;
    else
        add_missed(findings, site);
}
