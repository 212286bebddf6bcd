/* What the kernel has stamped with the real time, as the process's clock would have had it. */
#pragma once

#include "../abi/stamps.h"
#include "runtime.h"

/* For the time of a packet or of an IPC object. One from before the clock's birth is left alone. */
void read_stamp(struct hg_time *time);

/* How files read now. That holds only while the view which it gives is current. */
HG_INLINE struct view look_at_files(struct hg_lens *lens) {
    struct view view;
    u8 mode;
    do {
        view = look_at_clock();
        hg_follow(lens, &board, view.page, view.version);
        mode = view.page->histories[view.version & 1].files;
    } while (UNLIKELY(view.version != version_of(view.page)));
    if (UNLIKELY(mode == HG_FILES_SHIFT))
        hg_shift(lens);
    else if (UNLIKELY(mode == HG_FILES_REAL))
        lens->born_ns = HG_NEVER_NS;
    return view;
}
