/* Runs once, from the stub, before a new program's first instruction. */
#include "../abi/boot.h"
#include "auxv.h"
#include "code.h"

void start(const struct hg_boot *boot, word *stack) {
    state.head = boot->head;
    hg_list_hooks(state.hooked, HG_IS_COMPAT);
    if (state.head.track_choice)
        hg_list_some_hooks(state.hooked, HG_IS_COMPAT, true);
#if HG_IS_COMPAT
    word *entry = find_auxv_entry(stack, AT_SYSINFO);
    if (*entry)
        entry[1] = (word)&code_start + code_start.routines[HG_VSYSCALL];
#endif
    (void)stack;
    BARRIER();
    state.head.magic = HG_RUNTIME_MAGIC;
    for (u32 index = 0; index < HG_FIRST_AREAS; index++) {
        struct hg_area area = boot->areas[index];
        if (area.bytes)
            take_in_area(&area, -1);
    }
}
