/* Which descriptors stand for files of /proc with dates in them. */
#pragma once

#include "runtime.h"

/* Until then, nothing that it does to a descriptor is hooked. */
HG_INLINE bool has_watched(void) {
    return NOW(state.hooked[__NR_close]);
}

/* Null for any other descriptor. */
HG_INLINE struct hg_watched_file *find_watched(u32 descriptor) {
    struct hg_watched_file *all = state.watched_files.all;
    for (u32 index = 0; (s32)descriptor >= 0 && index < HG_WATCHED_FILES; index++)
        if (NOW(all[index].name) == descriptor + 1)
            return &all[index];
    return NULL;
}

void watch(u32 descriptor, enum hg_proc_file kind, bool has_usual_path);
void stop_watching(u32 descriptor);

/* Stops watching a file that is not what its name suggested, or has been closed behind our back. */
bool is_in_proc(struct hg_watched_file *file);
