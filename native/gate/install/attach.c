#include "attach.h"

#include <stdlib.h>

#include "../../abi/board.h"
#include "../../abi/catalogue.h"
#include "../../abi/runtime.h"
#include "../base/locks.h"
#include "../files/catalogue.h"
#include "../files/scanner.h"
#include "../kernel/hooks.h"
#include "../kernel/maps.h"
#include "../process/areas.h"
#include "../process/legacy.h"
#include "../process/tracee.h"
#include "jumps.h"
#include "mapping.h"
#include "move_out.h"
#include "take_over.h"
#include "vdso.h"
#include "vdso_image.h"

/* The net is put up before the code can run. */
void report_fault_of_code(const struct target *target, enum hg_fault fault) {
    if (!fault || !is_alive(target))
        return;
    report_fault(target->process.pid, fault);
    if (!target->process.judgement.clock_id)
        return;
    shared->has_unrewritten_code = true;
    if (!(shared->watches & HG_WATCH_CALLS))
        update_watches();
}

void scan_process(const struct target *target) {
    struct hg_area *areas;
    struct plan plan;
    size_t count;
    list_areas(target, 0, ~0ull, &areas, &count);
    for (struct hg_area *area = areas; area < areas + count; area++)
        find_plan(target, area, &plan);
    free(areas);
}

static void prepare_code(struct jumps *jumps, struct injector *injector,
                         const struct runtime *runtime) {
    const struct target *target = injector->target;
    struct hg_area *areas;
    struct plan plan;
    size_t count;
    if (!list_areas(target, 0, ~0ull, &areas, &count))
        report_fault_of_code(target, HG_UNREWRITTEN);
    for (struct hg_area *area = areas; area < areas + count; area++) {
        find_plan(target, area, &plan);
        report_fault_of_code(target, select_sites(target, area, &plan));
        if (!prepare_sites(jumps, injector, runtime, area, &plan))
            report_fault_of_code(target, HG_UNREWRITTEN);
    }
    free(areas);
}

/* The program holds that one's addresses, so a second runtime beside it would never be reached. */
static bool has_other_runtime(struct image *image) {
    u32 magic = boot_in(image)->signpost.magic;
    return magic << 8 == (u32)HG_RUNTIME_MAGIC << 8 && magic != HG_RUNTIME_MAGIC &&
           magic != LEGACY_MAGIC;
}

/* Gives the head for a new runtime. */
static enum hg_fault ready_vdso(const struct target *target, bool has_runtime, struct image *image,
                                struct hg_head *head) {
    enum hg_fault fault = read_vdso(target, image);
    if (fault)
        return fault;
    if (has_other_runtime(image))
        return HG_OTHER_RUNTIME;
    if (find_legacy_routines(target, image->routines)) {
        *head = (struct hg_head){.vdso = target->process.vdso, .vdso_bytes = image->size};
    } else if (!has_runtime) {
        if ((fault = prepare_vdso(target, image)))
            return fault;
        *head = boot_in(image)->head;
        boot_in(image)->is_taken_over = true;
        if (!poke(target, target->process.vdso, image->bytes, image->size))
            return HG_WRITE_REFUSED;
    }
    head->is_whole = head->is_sliced = head->pages[0] = head->track_choice = 0;
    head->is_filtered = target->facts.is_filtered;
    return HG_NO_FAULT;
}

static enum hg_fault lead_to_runtime(struct stopped *stopped, struct injector *injector,
                                     struct runtime *runtime, const struct image *image) {
    const struct target *target = injector->target;
    struct jumps jumps = {0};
    enum hg_fault fault = prepare_entries(&jumps, injector, runtime, image);
    if (fault) {
        free(jumps.all);
        return fault;
    }
    prepare_code(&jumps, injector, runtime);
    /* The rescue code must not lead back to what is about to be covered. */
    end_injecting(injector);
    for (size_t index = 0; jumps.count && thread_of(stopped, index); index++)
        move_out(&jumps, target, thread_of(stopped, index));
    bool is_lost = injector->is_lost;
    if (is_lost)
        jumps.count = 0;
    if (!write_jumps(&jumps, target) || is_lost || !reset_legacy_clock(target))
        return HG_WRITE_REFUSED;
    for (size_t index = 0; stopped->gets_first_track && index < stopped->count; index++)
        if ((fault = take_over(target, runtime, &stopped->threads[index])))
            report_fault(target->process.pid, fault);
    runtime->head.is_whole = true;
    POKE_STATE(target, runtime, head.is_whole, &runtime->head.is_whole);
    return begin_injecting(injector, target, injector->tracee);
}

enum hg_fault attach_runtime(const struct target *target, struct stopped *stopped,
                             struct injector *injector, struct runtime *runtime) {
    struct image image;
    struct hg_head head = {0};
    find_runtime(target, runtime);
    enum hg_fault fault = ready_vdso(target, runtime->address, &image, &head)
                              ?: begin_injecting(injector, target, thread_of(stopped, 0));
    if (fault)
        return fault;
    if (!runtime->address)
        fault = map_runtime(injector, &head, runtime);
    else if (!runtime->is_ours && turn_to_page(target, runtime, HG_REAL_PAGE))
        fault = map_public_files(injector, runtime);
    fault = fault ?: lead_to_runtime(stopped, injector, runtime, &image);
    if (fault)
        end_injecting(injector);
    return fault;
}

static enum hg_answer rewrite_area(const struct target *target, const struct hg_area *area,
                                   const struct plan *plan) {
    struct jumps jumps = {0};
    struct injector injector;
    struct runtime runtime;
    struct tracee tracee;
    if (!find_runtime(target, &runtime) || catch_running(&tracee, target, target->tid) != SEIZED)
        return HG_DO_IT_YOURSELF;
    bool is_ready = !begin_injecting(&injector, target, &tracee);
    if (is_ready) {
        is_ready = prepare_sites(&jumps, &injector, &runtime, area, plan);
        end_injecting(&injector);
    }
    is_ready &= write_jumps(&jumps, target);
    let_go(&tracee);
    return is_ready ? HG_DONE : HG_DO_IT_YOURSELF;
}

enum hg_answer rewrite_new_code(const struct target *target, u64 start, u64 bytes) {
    enum hg_answer answer = HG_DONE;
    struct process_lock lock;
    struct hg_area *areas;
    struct plan plan;
    size_t count;
    list_areas(target, start, start + bytes, &areas, &count);
    /* One mapping is one area, or a part of one. */
    if (count)
        find_plan(target, areas, &plan);
    if (count && lock_process(&lock, target->process.pid)) {
        report_fault_of_code(target, select_sites(target, areas, &plan));
        if (plan.head.site_count)
            answer = rewrite_area(target, areas, &plan);
        unlock_process(&lock);
    } else if (count) {
        answer = HG_NO_ANSWER;
    }
    free(areas);
    return answer;
}
