/* The times of a file, as the kernel gives them and as the process is to see them. */
#pragma once

#include <linux/stat.h>

#include "runtime.h"

HG_INLINE bool alters_file_times(void) {
    const struct hg_page *page = current_page();
    return page->histories[NOW(page->version) & 1].files != HG_FILES_REAL;
}

/* Each turns what the kernel has filled in to private times. The first ends a hook. */
enum outcome read_stat_times(const struct call *call, u32 name, bool is_older);
void read_statx_times(struct statx *answer);
