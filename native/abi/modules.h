/* A runtime's list of trampolines, by which it frees them with their library. */
#pragma once

#include "catalogue.h"
#include "runtime.h"

/* Gives the entry that it took. With no room in the list, the trampolines outlast their library. */
HG_INLINE struct hg_module *hg_list_module(struct hg_module *modules, const struct hg_area *area,
                                           unsigned long trampolines, u32 bytes) {
    for (struct hg_module *module = modules; module < modules + HG_MODULES; module++)
        if (__sync_bool_compare_and_swap((unsigned long *)&module->trampolines, 0, trampolines)) {
            module->trampoline_bytes = bytes;
            module->pages = area->bytes / HG_PAGE_BYTES;
            module->start = area->start;
            return module;
        }
    return NULL;
}
