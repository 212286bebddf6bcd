#include "stamps.h"

void read_stamp(struct hg_time *time) {
    for (;;) {
        struct hg_time reading = *time;
        struct hg_lens lens;
        struct view view = look_at_clock();
        hg_follow(&lens, &board, view.page, view.version);
        lens.pins = NULL;
        hg_read_stamp(&lens, &(struct hg_bearer){.latest_ns = HG_NEVER_NS}, &reading);
        if (view.version == version_of(view.page)) {
            *time = reading;
            return;
        }
    }
}
