/* Finding a file's plan. */
#include "../../native/abi/catalogue.h"
#include "check.h"
#include "random.h"

static struct hg_catalogue catalogue;

static const struct statx FILE_FACTS = {
    .stx_dev_major = 8, .stx_dev_minor = 1, .stx_ino = 77, .stx_size = 900, .stx_ctime = {5, 6}};

static u32 plan_of(struct statx file) {
    struct hg_file_name name = hg_name_file(&file);
    return hg_find_plan(&catalogue, &name);
}

static void list(struct statx file, u32 way, u32 plan_at) {
    struct hg_file_name name = hg_name_file(&file);
    catalogue.entries[hg_set_of(&name)][way] = (struct hg_catalogue_entry){name, plan_at, 0};
}

static void finds_nothing_at_first(void) {
    CHECK(!plan_of((struct statx){0}));
    REPEAT(1000) {
        CHECK(!plan_of((struct statx){.stx_ino = hostile_word(), .stx_dev_minor = hostile_word()}));
    }
}

static void tells_apart_the_files_of_a_set(void) {
    struct statx file = FILE_FACTS;
    for (u32 way = 0; way < HG_CATALOGUE_WAYS; way++, file.stx_ino += HG_CATALOGUE_SETS)
        list(file, way, 100 + way);
    CHECK(!plan_of(file));
    file = FILE_FACTS;
    for (u32 way = 0; way < HG_CATALOGUE_WAYS; way++, file.stx_ino += HG_CATALOGUE_SETS)
        CHECK(plan_of(file) == 100 + way);
}

#define PLAN_AFTER(change)                                                                         \
    ({                                                                                             \
        struct statx file = FILE_FACTS;                                                            \
        file.change;                                                                               \
        plan_of(file);                                                                             \
    })

static void misses_a_file_that_has_changed(void) {
    list(FILE_FACTS, 0, 100);
    CHECK(PLAN_AFTER(stx_atime.tv_sec++) == 100);
    CHECK(!PLAN_AFTER(stx_size++) && !PLAN_AFTER(stx_ino += 1ull << 32));
    CHECK(!PLAN_AFTER(stx_ctime.tv_sec++) && !PLAN_AFTER(stx_ctime.tv_nsec++));
    CHECK(!PLAN_AFTER(stx_dev_major++) && !PLAN_AFTER(stx_dev_minor += HG_CATALOGUE_SETS));
}

static void passes_over_a_listing_that_is_being_written(void) {
    list(FILE_FACTS, 0, 0);
    CHECK(!plan_of(FILE_FACTS));
    list(FILE_FACTS, 1, HG_EMPTY_PLAN_AT);
    CHECK(plan_of(FILE_FACTS) == HG_EMPTY_PLAN_AT);
}

int main(void) {
    finds_nothing_at_first();
    tells_apart_the_files_of_a_set();
    misses_a_file_that_has_changed();
    passes_over_a_listing_that_is_being_written();
}
