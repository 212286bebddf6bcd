#include "print.h"

#include <stdio.h>

#include "../arch/x86/calls.h"

#define NAME_ROW(name, ...) [HG_CALL_##name] = #name,
static const char *const call_names[] = {[HG_CALL_OTHER] = "any", HG_CALLS(NAME_ROW)};

static void print_flag(u32 flags, u32 flag, const char *name) {
    if (flags & flag)
        printf(" %s", name);
}

static void print_call(const struct hg_site *site, bool compat) {
    printf("%#x %s", site->offset, call_names[hg_name_call(site->number, compat) & ~HG_OLDER_CALL]);
}

void print_plan(const struct findings *findings) {
    fwrite(&findings->plan, sizeof(findings->plan), 1, stdout);
    fwrite(findings->sites, sizeof(findings->sites[0]), findings->plan.site_count, stdout);
}

void print_plan_as_text(const struct findings *findings) {
    const struct hg_plan *plan = &findings->plan;
    bool compat = plan->flags & HG_PLAN_COMPAT;
    printf("sites %u", plan->site_count);
    print_flag(plan->flags, HG_PLAN_COMPAT, "i386");
    print_flag(plan->flags, HG_PLAN_INCOMPLETE, "incomplete");
    print_flag(plan->flags, HG_PLAN_SELF_CHECKING, "self-checking");
    putchar('\n');
    for (u32 index = 0; index < plan->site_count; index++) {
        const struct hg_site *site = &findings->sites[index];
        print_call(site, compat);
        if (site->window_bytes)
            printf(" window %u", site->window_bytes);
        else
            printf(" padding %+d", site->padding_at);
        print_flag(site->flags, HG_SITE_RETURNS, "returns");
        print_flag(site->flags, HG_SITE_RECHECKS, "rechecks");
        print_flag(site->flags, HG_SITE_IN_PLACE, "in-place");
        putchar('\n');
    }
    for (u32 index = 0; index < findings->missed_count; index++) {
        print_call(&findings->missed[index], compat);
        puts(" missed");
    }
}
