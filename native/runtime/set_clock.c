/* Setting the time. The checks are the kernel's, which is never given the call. */
#include "clock_writes.h"
#include "timespecs.h"

#define MOST_MINUTES_WEST (15 * 60)
#define LEAST_CHECKED_BYTES 8

HG_INLINE bool can_be_set(const struct hg_time *time) {
    return (u64)time->sec < END_OF_SETTING_SEC;
}

HG_INLINE long check_zone(const struct call *call, word zone) {
    if (!can_read(call, zone, 2 * sizeof(s32)))
        return -EFAULT;
    s32 minutes_west = *(const s32 *)zone;
    return minutes_west < -MOST_MINUTES_WEST || minutes_west > MOST_MINUTES_WEST ? -EINVAL : 0;
}

/* The zone is dropped: it is the whole machine's, and the first one warps the real clock. */
HG_INLINE long set_time_of_day(const struct call *call, bool is_older, struct hg_time *time) {
    word address = call->words.args[0], zone = call->words.args[1];
    if (address && !can_read(call, address, timespec_bytes(is_older)))
        return -EFAULT;
    if (address && (!load_timespec(address, is_older, time) || time->nsec >= HG_BILLION / 1000))
        return -EINVAL;
    long error = zone ? check_zone(call, zone) : 0;
    if (error || !address)
        return error ?: ask_for_leave(HG_SET_ZONE);
    time->nsec *= 1000;
    return can_be_set(time) ? ask_to_write(HG_SET_TIME, time) : -EINVAL;
}

/* The kernel, too, reports no error for a time before 1970, and leaves the clock alone. */
HG_INLINE long set_seconds(const struct call *call, struct hg_time *time) {
    word address = call->words.args[0], start = address & -LEAST_CHECKED_BYTES;
    word bytes = address + sizeof(s32) - start;
    if (!can_read(call, start, bytes > LEAST_CHECKED_BYTES ? bytes : LEAST_CHECKED_BYTES))
        return -EFAULT;
    *time = (struct hg_time){*(const s32 *)address, 0};
    return can_be_set(time) ? ask_to_write(HG_SET_TIME, time) : ask_for_leave(HG_SLEW_TIME);
}

static OUT_OF_LINE long check_clock(s32 id) {
    return state.head.is_filtered ? 0 : CALL(__NR_clock_getres, id, 0);
}

HG_INLINE long set_by_id(const struct call *call, bool is_older, struct hg_time *time) {
    s32 id = call->words.args[0];
    word address = call->words.args[1];
    long error = id == HG_REALTIME ? 0 : check_clock(id);
    if (error)
        return error;
    if (!can_read(call, address, timespec_bytes(is_older)))
        return -EFAULT;
    if (!load_timespec(address, is_older, time) || !can_be_set(time))
        return -EINVAL;
    return id == HG_REALTIME ? ask_to_write(HG_SET_TIME, time) : ask_for_leave(HG_SET_HARDWARE);
}

HOOK(set_clock) {
    struct hg_time time;
    if (!must_guard(name == HG_CALL_clock_settime ? call->words.args[0] : HG_REALTIME))
        return LET_BY;
    if (name == HG_CALL_settimeofday)
        return answer(call, set_time_of_day(call, is_older, &time));
    if (HG_IS_COMPAT && name == HG_CALL_stime)
        return answer(call, set_seconds(call, &time));
    return answer(call, set_by_id(call, is_older, &time));
}
