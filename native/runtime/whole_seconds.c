#include "whole_seconds.h"

#include "reads.h"
#include "stamps.h"

HG_INLINE s64 private_seconds(s64 sec, u32 nsec) {
    struct hg_time time = {sec, nsec};
    read_stamp(&time);
    return time.sec;
}

/*
 * The start of the second is taken, which is never in the future. But if the clock was made or set
 * within that second, the stamp is taken to be the later of the two, as when a test has just begun.
 */
s64 read_whole_seconds(s64 sec) {
    struct hg_time now = hg_time_of(real_ns(HG_REALTIME));
    s64 latest = private_seconds(sec, sec == now.sec ? now.nsec : HG_BILLION - 1);
    s64 earliest = private_seconds(sec, 0);
    bool ran_steadily = (u64)(latest - earliest) <= line_of(look_at_clock())->rate_whole + 1ull;
    return ran_steadily ? earliest : latest;
}
