/* adjtimex and clock_adjtime. The kernel is given only a copy that asks for no change. */
#include <linux/signal.h>

#include "clock_writes.h"
#include "reads.h"
#include "timex.h"

#define SHORTEST_TICK_US 9000
#define LONGEST_TICK_US 11000
#define MOST_FREQUENCY (__LONG_LONG_MAX__ / (1000 << 16))

HG_INLINE bool is_adjtime_read(u32 modes) {
    return (modes & ADJ_OFFSET_SS_READ) == ADJ_OFFSET_SS_READ;
}

/* As the kernel's timekeeping_validate_timex, but for the step. */
HG_INLINE bool is_valid(word timex, bool is_older, u32 modes) {
    s64 tick = timex_value(timex, is_older, TIMEX_TICK);
    s64 frequency = timex_value(timex, is_older, TIMEX_FREQUENCY);
    if (modes & ADJ_FREQUENCY && (frequency < -MOST_FREQUENCY || frequency > MOST_FREQUENCY))
        return false;
    if (modes & ADJ_ADJTIME)
        return modes & ADJ_OFFSET;
    return !(modes & ADJ_TICK) || (tick >= SHORTEST_TICK_US && tick <= LONGEST_TICK_US);
}

static OUT_OF_LINE bool ends_in_range(const struct hg_time *span) {
    struct hg_time now = rough_private_now();
    return (u64)now.sec + span->sec + (now.nsec + span->nsec >= HG_BILLION) < END_OF_SETTING_SEC;
}

/* The daemon is given the span, so that two steps at once add up. */
static OUT_OF_LINE long change_clock(word timex, bool is_older, u32 modes) {
    if (!is_valid(timex, is_older, modes))
        return -EINVAL;
    if (!(modes & ADJ_SETOFFSET))
        return !modes || is_adjtime_read(modes) ? 0 : ask_for_leave(HG_SLEW_TIME);
    u64 fraction = timex_value(timex, is_older, TIMEX_FRACTION);
    if (fraction >= (modes & ADJ_NANO ? HG_BILLION : HG_BILLION / 1000))
        return -EINVAL;
    struct hg_time span = {timex_value(timex, is_older, TIMEX_SEC),
                           modes & ADJ_NANO ? fraction : fraction * 1000};
    return ends_in_range(&span) ? ask_to_write(HG_STEP_TIME, &span) : -EINVAL;
}

/* The kernel writes the signal mask there, and we put back what it replaced. */
HG_INLINE bool kernel_writes_word(word address) {
    u64 held = *(const volatile u64 *)address;
    if (CALL(__NR_rt_sigprocmask, SIG_BLOCK, 0, address, sizeof(held)) == -EFAULT)
        return false;
    *(volatile u64 *)address = held;
    return true;
}

/* For what can be read. Under a filter there is no asking the kernel. */
static OUT_OF_LINE bool can_write(const struct call *call, word address, word bytes) {
    return is_surely_readable(call, address, bytes) || state.head.is_filtered ||
           (kernel_writes_word(address) && kernel_writes_word(address + bytes - sizeof(u64)));
}

HG_INLINE s32 clock_of(const struct call *call, u32 name) {
    return name == HG_CALL_clock_adjtime ? call->words.args[0] : HG_REALTIME;
}

HG_INLINE word *timex_argument(struct call *call, u32 name) {
    return &call->words.args[name == HG_CALL_clock_adjtime];
}

static OUT_OF_LINE long check_and_change(struct call *call, u32 name, bool is_older) {
    word timex = *timex_argument(call, name), bytes = timex_bytes(is_older);
    if (!can_read(call, timex, bytes) || !can_write(call, timex, bytes))
        return -EFAULT;
    return clock_of(call, name) == HG_REALTIME ? change_clock(timex, is_older, modes_of(timex)) : 0;
}

/* All but the modes. */
static OUT_OF_LINE void copy_fields(u32 *to, const u32 *from, bool is_older) {
    for (u32 index = TIMEX_MODES + 1; index < timex_bytes(is_older) / sizeof(u32); index++)
        to[index] = from[index];
}

/* Gives the call's result. The real time is never put where another thread could see it. */
static OUT_OF_LINE long read_state(struct call *call, u32 name, bool is_older) {
    word *argument = timex_argument(call, name);
    u32 copy[WIDE_TIMEX_BYTES / sizeof(u32)], *theirs = (u32 *)*argument;
    copy_fields(copy, theirs, is_older);
    bool is_realtime = clock_of(call, name) == HG_REALTIME;
    /* A device would take even adjtime's read for a write. */
    copy[TIMEX_MODES] = is_realtime && theirs[TIMEX_MODES] & ADJ_ADJTIME ? ADJ_OFFSET_SS_READ : 0;
    *argument = (word)copy;
    long result = system_call(&call->words);
    *argument = (word)theirs;
    if (has_failed(result))
        return result;
    if (is_realtime)
        store_timespec(timex_place((word)copy, is_older, TIMEX_SEC), is_older, (struct hg_time){0});
    copy_fields(theirs, copy, is_older);
    return result;
}

static OUT_OF_LINE long finish(struct call *call, u32 name, bool is_older, long result) {
    word timex = *timex_argument(call, name);
    struct hg_time time;
    if (clock_of(call, name) != HG_REALTIME)
        return modes_of(timex) ? ask_for_leave(HG_SET_HARDWARE) ?: result : result;
    alter_reading(HG_REALTIME, &time, HG_CLOCK_GETTIME, false, 0);
    if (!(timex_value(timex, is_older, TIMEX_STATUS) & STA_NANO))
        time.nsec = (u32)time.nsec / 1000;
    store_timespec(timex_place(timex, is_older, TIMEX_SEC), is_older, time);
    return result;
}

/* In three steps, so that the copy shares a goroutine's stack with little else. */
HOOK(adjust_clock) {
    if (!must_guard(clock_of(call, name)))
        return LET_BY;
    long result = check_and_change(call, name, is_older) ?: read_state(call, name, is_older);
    return answer(call, has_failed(result) ? result : finish(call, name, is_older, result));
}
