#include "boot.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>

#include "../../abi/boot.h"
#include "../../abi/catalogue.h"
#include "../../abi/layout.h"
#include "../../abi/runtime.h"
#include "../../arch/x86/cpu.h"
#include "../../arch/x86/gate/blobs.h"
#include "../../arch/x86/gate/registers.h"
#include "../../arch/x86/sizes.h"
#include "../files/board.h"
#include "../files/catalogue.h"
#include "../files/scanner.h"
#include "../kernel/maps.h"
#include "../process/areas.h"
#include "vdso.h"
#include "vdso_image.h"

/* A filter may forbid the stub's calls, but a tracer leaves no other way: see list_first_areas. */
bool can_boot(const struct target *target) {
    const struct hg_thread_facts *found = &target->facts;
    return found->is_at_start && found->is_at_entry && found->shares_root && board_file.path[0] &&
           runtime_file.path[0] && (!found->is_filtered || found->is_traced);
}

static enum hg_fault list_first_areas(const struct target *target, struct hg_boot *boot) {
    struct hg_area *areas;
    struct plan plan;
    size_t count, listed = 0;
    bool is_whole = list_areas(target, 0, ~0ull, &areas, &count);
    for (struct hg_area *area = areas; area < areas + count; area++) {
        find_plan(target, area, &plan);
        if (area->plan_at != HG_EMPTY_PLAN_AT && (is_whole &= listed < HG_FIRST_AREAS))
            boot->areas[listed++] = *area;
    }
    free(areas);
    boot->head.is_whole = is_whole;
    if (!is_whole && is_alive(target))
        report_fault(target->process.pid, HG_UNREWRITTEN);
    /* A filter that lets a loader start allows all that the stub does. */
    return target->facts.is_filtered && count < 2 ? HG_TRACED : HG_NO_FAULT;
}

/* Where only a tracer may write code. */
static bool write_through(struct injector *tracer, const struct target *target,
                          const struct image *image) {
    u8 before[MAX_VDSO_BYTES];
    u32 word_bytes = hg_word_bytes(is_compat(tracer->target));
    if (!peek(target, target->process.vdso, before, image->size))
        return false;
    for (u32 at = image->size; at;) {
        u64 word = 0;
        at -= word_bytes;
        memcpy(&word, image->bytes + at, word_bytes);
        if (memcmp(&word, before + at, word_bytes) &&
            INJECT(tracer, ptrace, PTRACE_POKEDATA, target->facts.tid_for_tracer,
                   target->process.vdso + at, word))
            return false;
    }
    return true;
}

static bool send_to_stub(const struct target *target, struct tracee *tracee,
                         struct injector *tracer) {
    if (tracer)
        return !INJECT(tracer, ptrace, PTRACE_POKEUSER, target->facts.tid_for_tracer,
                       instruction_address_offset(is_compat(tracer->target)), stub_address(target));
    set_instruction_address(&tracee->regs, stub_address(target));
    store_registers(tracee);
    return true;
}

enum hg_fault boot(const struct target *target, struct tracee *tracee, struct injector *tracer,
                   struct first_clock clock, u64 *runtime) {
    const struct hg_directory *directory = (const void *)runtime_blob(is_compat(target)).start;
    const struct hg_process *process = &target->process;
    struct image image;
    u64 routines[HG_ENTRIES];
    enum hg_fault fault =
        prepare_new_vdso(target, &image) ?: list_first_areas(target, boot_in(&image));
    if (fault)
        return fault;
    struct hg_boot *boot = boot_in(&image);
    boot->entry = process->entry;
    boot->signpost.runtime = *runtime = process->free_below - HG_RUNTIME_BYTES;
    boot->head.pages[0] = clock.page;
    boot->head.tracks[1] = clock.track;
    boot->head.track_choice = clock.track != HG_NO_TRACK;
    boot->head.has_read_track = clock.has_read_track;
    boot->head.is_filtered = target->facts.is_filtered;
    boot->head.is_sliced = target->facts.is_traced;
    memcpy(boot->runtime_path, runtime_file.path, HG_PATH_BYTES);
    memcpy(boot->board_path, board_file.path, HG_PATH_BYTES);
    for (u32 entry = 0; entry < HG_ENTRIES; entry++)
        routines[entry] = *runtime + directory->routines[entry] - process->vdso;

    /* The symbols come last: until the thread is sure to run the stub, they must not lead there. */
    u32 symbols_end = HG_PAGE_BYTES;
    point_symbols(&image, routines);
    if (tracer && shared->writes_need_ptrace)
        return write_through(tracer, target, &image) && send_to_stub(target, NULL, tracer)
                   ? HG_NO_FAULT
                   : HG_TRACED;
    if (!poke(target, process->vdso + symbols_end, image.bytes + symbols_end,
              image.size - symbols_end))
        return HG_WRITE_REFUSED;
    if (!send_to_stub(target, tracee, tracer))
        return HG_TRACED;
    return poke(target, process->vdso, image.bytes, symbols_end) ? HG_NO_FAULT : HG_WRITE_REFUSED;
}
