#include "kernel_reads.h"

void read_by_call(u32 clock, struct hg_time *time) {
    CALL(OWN_CLOCK_GETTIME, clock, (word)time);
}
