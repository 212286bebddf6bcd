#include "stamps.h"

void read_stamp(struct hg_time *time) {
    if (time->sec > 1000000000)
        hg_apply_line(line_of(look_at_clock()), time);
}
