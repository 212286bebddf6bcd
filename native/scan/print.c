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

void print_plan(const struct draft *draft) {
    fwrite(&draft->plan, sizeof(draft->plan), 1, stdout);
    fwrite(draft->sites, sizeof(draft->sites[0]), draft->plan.site_count, stdout);
}

void print_plan_as_text(const struct draft *draft) {
    const struct hg_plan *plan = &draft->plan;
    bool compat = plan->flags & HG_PLAN_COMPAT;
    printf("sites %u", plan->site_count);
    print_flag(plan->flags, HG_PLAN_COMPAT, "i386");
    print_flag(plan->flags, HG_PLAN_INCOMPLETE, "incomplete");
    print_flag(plan->flags, HG_PLAN_SELF_CHECKING, "self-checking");
    putchar('\n');
    for (u32 index = 0; index < plan->site_count; index++) {
        const struct hg_site *site = &draft->sites[index];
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
    for (u32 index = 0; index < draft->missed_count; index++) {
        print_call(&draft->missed[index], compat);
        puts(" missed");
    }
}
