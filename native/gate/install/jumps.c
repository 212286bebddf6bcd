#include "jumps.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "../../abi/modules.h"
#include "../../abi/plan.h"
#include "../../abi/runtime.h"
#include "../../arch/x86/calls.h"
#include "../../arch/x86/cpu.h"
#include "../../arch/x86/gate/prologues.h"
#include "../../arch/x86/rewrite/placement.h"
#include "../../arch/x86/rewrite/sites.h"
#include "../base/log.h"

#define MOST_JUMPS 4096

static struct jump *add_jump(struct jumps *jumps) {
    struct jump *all = reallocarray(jumps->all, jumps->count + 1, sizeof(*all));
    if (!all)
        die("allocate memory");
    jumps->all = all;
    all[jumps->count] = (struct jump){.number = HG_NONE};
    return &all[jumps->count++];
}

enum hg_fault select_sites(const struct target *target, const struct hg_area *area,
                           struct plan *plan) {
    u32 flags = plan->head.flags, count = plan->head.site_count;
    bool is_of_its_kind = !(flags & HG_PLAN_COMPAT) == !is_compat(target);
    plan->head.site_count = 0;
    for (const struct hg_site *site = plan->sites; is_of_its_kind && site < plan->sites + count;
         site++) {
        u8 jump[HG_MAX_WINDOW_BYTES], instruction[HG_CALL_INSTRUCTION_BYTES];
        u64 call = hg_place_site(site, area);
        if (!call || !peek(target, call, instruction, sizeof(instruction)) ||
            !peek(target, hg_jump_place(site, call), jump,
                  site->window_bytes > HG_JUMP_BYTES ? site->window_bytes : HG_JUMP_BYTES))
            continue;
        enum hg_site_state state = hg_examine_site(site, jump, instruction, is_compat(target));
        if (state == HG_SITE_AS_SCANNED)
            plan->sites[plan->head.site_count++] = *site;
        else if (state == HG_SITE_CHANGED)
            flags |= HG_PLAN_INCOMPLETE;
    }
    return flags & HG_PLAN_SELF_CHECKING ? HG_SELF_CHECKING
           : flags & HG_PLAN_INCOMPLETE  ? HG_UNREWRITTEN
                                         : HG_NO_FAULT;
}

/* It is never writable for the process, which may not be allowed to make code. */
static s64 map_code(void *context, u64 hint, u64 bytes) {
    struct injector *injector = context;
    return INJECT(injector, mmap, hint, bytes, PROT_READ | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS,
                  -1);
}

static void unmap_code(void *context, u64 address, u64 bytes) {
    struct injector *injector = context;
    INJECT(injector, munmap, address, bytes);
}

static u64 map_near(struct injector *injector, const struct hg_area *area, u64 bytes) {
    return hg_map_near(area, bytes, is_compat(injector->target), injector, map_code, unmap_code);
}

static void list_module(const struct target *target, const struct runtime *runtime,
                        const struct hg_area *area, u64 trampolines, u32 bytes) {
    struct hg_module copy[HG_MODULES], *entry;
    if (PEEK_STATE(target, runtime, modules, &copy) &&
        (entry = hg_list_module(copy, area, trampolines, bytes)))
        POKE_STATE(target, runtime, modules[entry - copy], entry);
}

static struct jump *add_site(struct jumps *jumps, const struct target *target,
                             const struct runtime *runtime, struct hg_rewrite rewrite, u8 *code) {
    struct jump *jump = add_jump(jumps);
    rewrite.runtime = runtime->address;
    rewrite.enter = runtime->address + runtime->directory.enter;
    rewrite.compat = is_compat(target);
    *jump = (struct jump){.at = hg_jump_place(rewrite.site, rewrite.call),
                          .copy = rewrite.site->window_bytes ? rewrite.trampoline : 0,
                          .call = rewrite.call,
                          .restart = rewrite.trampoline + HG_RESTART_AT,
                          .number = rewrite.site->number};
    hg_write_trampoline(code, &rewrite);
    hg_write_jumps(jump->code, jump->call_code, &rewrite);
    return jump;
}

bool prepare_sites(struct jumps *jumps, struct injector *injector, const struct runtime *runtime,
                   const struct hg_area *area, const struct plan *plan) {
    const struct target *target = injector->target;
    size_t known = jumps->count,
           bytes = hg_whole_pages(plan->head.site_count * HG_TRAMPOLINE_BYTES);
    if (!bytes || known > MOST_JUMPS)
        return !bytes;
    u8 *code = calloc(1, bytes);
    u64 trampolines = code ? map_near(injector, area, bytes) : 0;
    for (u32 index = 0; trampolines && index < plan->head.site_count; index++) {
        const struct hg_site *site = &plan->sites[index];
        u32 at = index * HG_TRAMPOLINE_BYTES;
        struct hg_rewrite rewrite = {
            .site = site, .call = hg_place_site(site, area), .trampoline = trampolines + at};
        add_site(jumps, target, runtime, rewrite, code + at);
    }
    bool is_ready = trampolines && poke(target, trampolines, code, bytes);
    if (is_ready)
        list_module(target, runtime, area, trampolines, bytes);
    else
        jumps->count = known;
    free(code);
    return is_ready;
}

/* For an i386 call that the kernel restarts. */
static void add_landing_pad(struct jumps *jumps, const struct target *target,
                            const struct runtime *runtime, const struct image *image,
                            struct hg_pen pen) {
    const struct hg_site site = {.number = HG_NONE};
    const u8 *found = find_restart_place(image->bytes, image->size, image->routines[HG_VSYSCALL]);
    struct hg_rewrite rewrite = {.site = &site, .trampoline = pen.address};
    if (found) {
        rewrite.call = target->process.vdso + (found - image->bytes);
        add_site(jumps, target, runtime, rewrite, pen.next)->at = 0;
    }
}

static bool needs_jump(const struct image *image, u32 entry) {
    u64 routine = image->routines[entry];
    return routine && routine < image->size && !is_redirected(image->bytes, image->size, routine);
}

enum hg_fault prepare_entries(struct jumps *jumps, struct injector *injector,
                              struct runtime *runtime, const struct image *image) {
    const struct target *target = injector->target;
    u8 code[HG_ENTRIES * THUNK_BYTES + HG_TRAMPOLINE_BYTES] = {0};
    u64 vdso = target->process.vdso, thunks = 0;
    for (u32 entry = 0; entry < HG_ENTRIES; entry++) {
        if (!needs_jump(image, entry))
            continue;
        if (!thunks &&
            !(thunks = map_near(injector, &(struct hg_area){.start = vdso, .bytes = image->size},
                                HG_PAGE_BYTES)))
            return HG_WRITE_REFUSED;
        struct hg_pen way_in = {code + entry * THUNK_BYTES, thunks + entry * THUNK_BYTES};
        struct hg_pen way_back = {way_in.next + WAY_BACK_AT, way_in.address + WAY_BACK_AT};
        struct jump *jump = add_jump(jumps);
        jump->at = vdso + image->routines[entry];
        runtime->head.kernel[entry] = jump->copy = way_back.address;
        hg_put_jump(&(struct hg_pen){jump->code, jump->at}, way_in.address);
        hg_put_far_jump(&way_in, runtime->address + runtime->directory.routines[entry],
                        image->compat);
        if (!move_prologue(image->bytes, image->size, vdso, image->routines[entry], &way_back,
                           image->compat))
            return HG_UNKNOWN_VDSO;
    }
    u32 last = HG_ENTRIES * THUNK_BYTES;
    if (thunks && image->compat)
        add_landing_pad(jumps, target, runtime, image, (struct hg_pen){code + last, thunks + last});
    bool is_ready = !thunks || (poke(target, thunks, code, sizeof(code)) &&
                                POKE_STATE(target, runtime, head.kernel, &runtime->head.kernel));
    return is_ready ? HG_NO_FAULT : HG_WRITE_REFUSED;
}

bool write_jumps(struct jumps *jumps, const struct target *target) {
    bool is_written = true;
    for (const struct jump *jump = jumps->all; jump < jumps->all + jumps->count; jump++)
        if (jump->at)
            is_written &=
                poke(target, jump->at, jump->code, sizeof(jump->code)) &&
                (jump->copy || poke(target, jump->call, jump->call_code, sizeof(jump->call_code)));
    free(jumps->all);
    *jumps = (struct jumps){0};
    return is_written;
}
