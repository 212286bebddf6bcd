#include "plan.h"

#include "../arch/x86/scan/search.h"
#include "../arch/x86/scan/sites.h"
#include "file/go_table.h"
#include "file/symbol_table.h"
#include "file/unwind_table.h"

static bool holds_text(struct bytes file, const char *text) {
    return memmem(file.data, file.size, text, strlen(text));
}

/*
 * The FIPS modules of BoringSSL and AWS-LC hash their code at start, and abort if it differs. They
 * keep their strings among that code, so the whole file is searched.
 */
static bool checks_own_text(struct bytes file) {
    return holds_text(file, "BORINGSSL_bcm_text_hash") || holds_text(file, "FIPS integrity test");
}

static bool plan_image(const struct image *image, struct draft *draft) {
    struct outline outline;
    bool complete = open_outline(&outline, image) && find_candidates(&outline);
    if (outline.candidate_count) {
        read_unwind_table(&outline);
        read_go_table(&outline);
        read_symbol_tables(&outline);
        complete &= plan_sites(&outline, draft);
    }
    close_outline(&outline);
    return complete;
}

void make_plan(struct bytes file, bool keep_text, struct draft *draft) {
    struct hg_plan *plan = &draft->plan;
    *plan = (struct hg_plan){0};
    draft->missed_count = 0;

    struct image image;
    enum image_kind kind = open_image(&image, file);
    if (kind == IMAGE_WITHOUT_CODE)
        return;
    if (image.compat)
        plan->flags |= HG_PLAN_COMPAT;
    if (kind == IMAGE_MALFORMED || !plan_image(&image, draft))
        plan->flags |= HG_PLAN_INCOMPLETE;
    if (plan->site_count && (keep_text || checks_own_text(file))) {
        plan->flags |= HG_PLAN_SELF_CHECKING;
        plan->site_count = 0;
    }
}
