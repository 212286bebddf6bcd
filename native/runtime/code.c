#include "code.h"

#include <linux/fcntl.h>
#include <linux/mman.h>

#include "../abi/modules.h"
#include "../arch/x86/rewrite/placement.h"
#include "../arch/x86/rewrite/sites.h"
#include "ask.h"
#include "ring_table.h"

HG_INLINE s64 map_trampolines(void *, u64 hint, u64 bytes) {
    long address = CALL(OWN_MMAP, hint, bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1);
    return has_failed(address) ? -1 : (s64)(word)address;
}

HG_INLINE void unmap_trampolines(void *, u64 address, u64 bytes) {
    CALL(__NR_munmap, address, bytes);
}

/* Any user can have the catalogue filled anew, so only a copy from the right edition counts. */
static bool copy_site(const struct hg_area *area, u32 index, word trampolines, struct hg_site *site,
                      struct hg_rewrite *rewrite) {
    word runtime = (word)&code_start;
    *site = hg_sites_of((const void *)(catalogue.plans + area->plan_at))[index];
    BARRIER();
    *rewrite = (struct hg_rewrite){
        site,    hg_place_site(site, area),  trampolines + index * HG_TRAMPOLINE_BYTES,
        runtime, runtime + code_start.enter, HG_IS_COMPAT};
    return NOW(catalogue.edition) == area->edition;
}

static bool write_trampolines(const struct hg_area *area, u32 count, word trampolines) {
    struct hg_rewrite rewrite;
    struct hg_site site;
    for (u32 index = 0; index < count; index++) {
        if (!copy_site(area, index, trampolines, &site, &rewrite))
            return false;
        if (rewrite.call)
            hg_write_trampoline((u8 *)(word)rewrite.trampoline, &rewrite);
    }
    return true;
}

/* False when a site is not as it was scanned. */
static bool write_jumps(const struct hg_area *area, u32 count, word trampolines) {
    struct hg_rewrite rewrite;
    struct hg_site site;
    bool is_whole = true;
    for (u32 index = 0; index < count; index++) {
        if (!copy_site(area, index, trampolines, &site, &rewrite))
            return false;
        u8 *call = (u8 *)(word)rewrite.call, *jump = (u8 *)(word)hg_jump_place(&site, rewrite.call);
        if (!call)
            continue;
        /* Read first, the page would fault twice, and have its neighbours mapped for nothing. */
        __sync_fetch_and_or(jump, 0);
        enum hg_site_state found = hg_examine_site(&site, jump, call, HG_IS_COMPAT);
        if (found == HG_SITE_AS_SCANNED)
            hg_write_jumps(jump, call, &rewrite);
        is_whole &= found != HG_SITE_CHANGED;
    }
    return is_whole;
}

/* The whole area is opened, so that it stays one mapping. */
static bool rewrite_sites(const struct hg_area *area, u32 count) {
    word bytes = hg_whole_pages(count * HG_TRAMPOLINE_BYTES);
    word trampolines =
        hg_map_near(area, bytes, HG_IS_COMPAT, NULL, map_trampolines, unmap_trampolines);
    if (!trampolines)
        return false;
    if (!write_trampolines(area, count, trampolines) ||
        CALL(__NR_mprotect, trampolines, bytes, PROT_READ | PROT_EXEC) ||
        CALL(__NR_mprotect, area->start, area->bytes, area->protection | PROT_READ | PROT_WRITE)) {
        unmap_trampolines(NULL, trampolines, bytes);
        return false;
    }
    hg_list_module(state.modules, area, trampolines, bytes);
    bool is_whole = write_jumps(area, count, trampolines);
    CALL(__NR_mprotect, area->start, area->bytes, area->protection);
    return is_whole;
}

static OUT_OF_LINE void look_up(struct hg_area *area, int file) {
    struct statx facts;
    if (CALL(__NR_statx, file, (word) "", AT_EMPTY_PATH, HG_NAME_FIELDS, (word)&facts))
        return;
    struct hg_file_name name = hg_name_file(&facts);
    area->edition = NOW(catalogue.edition);
    area->plan_at = hg_find_plan(&catalogue, &name);
}

/* The gate must first hear of a file that is a fault. */
static bool follow_plan(struct hg_area *area, int file, bool gate_has_heard) {
    if (file >= 0)
        look_up(area, file);
    if (!area->plan_at || area->plan_at == HG_EMPTY_PLAN_AT)
        return area->plan_at;
    struct hg_plan plan = *(const struct hg_plan *)(catalogue.plans + area->plan_at);
    BARRIER();
    if (NOW(catalogue.edition) != area->edition ||
        (plan.flags & ~HG_PLAN_COMPAT && !gate_has_heard))
        return false;
    return !plan.site_count || !(plan.flags & HG_PLAN_COMPAT) != !HG_IS_COMPAT ||
           rewrite_sites(area, plan.site_count);
}

void take_in_area(struct hg_area *area, int file) {
    if (!state.head.is_filtered && follow_plan(area, file, false))
        return;
    enum hg_answer answer = ask(HG_ASK_CODE, area->start, area->bytes);
    if (answer == HG_DO_IT_YOURSELF && !follow_plan(area, file, true))
        answer = ask(HG_ASK_CODE_FAILED, 0, 0);
    if (answer == HG_NO_ANSWER)
        state.head.is_whole = false;
}

static OUT_OF_LINE enum outcome map_code(struct call *call) {
    const word *args = call->words.args;
    long result = system_call(&call->words);
    struct hg_area area = {(word)result,
                           hg_whole_pages(args[1]),
                           (u64)args[5] * hg_mmap_unit_bytes(HG_IS_COMPAT),
                           args[2],
                           0,
                           0,
                           0};
    if (!has_failed(result))
        take_in_area(&area, args[4]);
    return answer(call, result);
}

/* Only a loader's own call counts. An emulator's guest code must stay as it is. */
HOOK(mmap) {
    const word *args = call->words.args;
    bool is_code = args[2] & PROT_EXEC && (args[3] & (MAP_TYPE | MAP_ANONYMOUS)) == MAP_PRIVATE;
    if (is_code && call->site_flags & (HG_SITE_CONSTANT | HG_SITE_VSYSCALL))
        return map_code(call);
    return knows_rings() ? map_ring(call) : LET_BY;
}

static OUT_OF_LINE enum outcome unmap_modules(struct call *call) {
    const word *args = call->words.args;
    long result = system_call(&call->words);
    for (struct hg_module *module = state.modules; module < state.modules + HG_MODULES; module++)
        if (!result && module->start >= args[0] && module->pages &&
            module->start + (u64)module->pages * HG_PAGE_BYTES <=
                args[0] + hg_whole_pages(args[1])) {
            module->start = module->pages = 0;
            CALL(__NR_munmap, module->trampolines, module->trampoline_bytes);
            BARRIER();
            module->trampolines = 0;
        }
    return answer(call, result);
}

/* A program may even unmap the code that makes this call, so only what concerns us is taken. */
HOOK(munmap) {
    word start = call->words.args[0], bytes = call->words.args[1];
    if (start < state.head.vdso + state.head.vdso_bytes && start + bytes > state.head.vdso)
        state.head.vdso_bytes = 0;
    if (knows_rings())
        forget_rings_in(start, bytes);
    for (u32 index = 0; index < HG_MODULES; index++)
        if ((word)state.modules[index].start - start < bytes)
            return unmap_modules(call);
    return LET_BY;
}
