/*
 * Written into a process's own copy of the vDSO. It asks the kernel's routine and applies the
 * clock. It must fit in the vDSO's spare bytes, and may use nothing but its own state.
 */
#include "../../bpf/hourglass.h"
#include "../arch/x86/shim.h"

#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define BARRIER() __asm__ volatile("" ::: "memory")

struct timeval {
    long sec, usec;
};

/* The gate fills these in with jumps to the kernel's routines: see shim.lds. */
int kernel_clock_gettime(u32 id, struct hg_time *time);
int kernel_gettimeofday(struct timeval *time, void *zone);
long kernel_time(long *time);

HG_INLINE u32 version_of(const struct hg_shim_state *state) {
    BARRIER();
    u32 version = *(const volatile u32 *)&state->version;
    BARRIER();
    return version;
}

HG_INLINE void count(const struct hg_shim_state *state, enum hg_read call) {
    u32 shard = (stack_pointer() >> 16) * 0x9e3779b1 >> 22 & state->counters.shard_mask;
    u32 *counter = (u32 *)((unsigned long)state->counters.address[call] + shard);
    if (UNLIKELY(increment(counter)) && state->counters.wide)
        counter[1]++;
}

/* Handles every line. The coarse clock is not used at another rate, which would magnify its lag. */
static __attribute__((noinline)) int read_any(u32 id, struct hg_time *out, enum hg_read call) {
    const struct hg_shim_state *state = shim_state();
    struct hg_time time;
    u32 version, flags;
    do {
        version = version_of(state);
        const struct hg_line *line = &state->lines[version & 1];
        flags = line->flags;
        int error = kernel_clock_gettime(flags & HG_LINE_PACED ? HG_REALTIME : id, &time);
        if (error)
            return error;
        if (UNLIKELY(line->from_ns) &&
            (u64)(u32)time.sec * HG_BILLION + (u32)time.nsec < line->from_ns) {
            BARRIER();
            line = &state->lines[~version & 1];
        }
        hg_apply_line(line, &time);
    } while (version != version_of(state));
    if (flags & HG_LINE_PACED && id == HG_TAI)
        time.sec += state->tai_sec;
    count(state, call);
    if (flags & HG_LINE_LOGGED)
        system_clock_gettime(HG_LOG_CLOCK_ID + call, &time);
    *out = time;
    return 0;
}

static __attribute__((noinline)) int any_gettimeofday(struct timeval *out, void *zone) {
    struct hg_time time;
    if (zone)
        kernel_gettimeofday(NULL, zone);
    int error = out ? read_any(HG_REALTIME, &time, HG_GETTIMEOFDAY) : 0;
    if (out && !error)
        *out = (struct timeval){time.sec, (u32)time.nsec / 1000};
    return error;
}

static __attribute__((noinline)) long any_time(long *out) {
    struct hg_time time = {0};
    read_any(HG_REALTIME_COARSE, &time, HG_TIME);
    return out ? *out = time.sec : time.sec;
}

HG_INLINE int any_clock_gettime(u32 id, struct hg_time *out) {
    return hg_is_wall_clock(id) ? read_any(id, out, HG_CLOCK_GETTIME)
                                : kernel_clock_gettime(id, out);
}

#ifdef __i386__

/* Space is scarcer here than time, so there are no short cuts. */
__attribute__((noinline)) int shim_clock_gettime(u32 id, struct hg_time *out) {
    return any_clock_gettime(id, out);
}

int shim_gettimeofday(struct timeval *out, void *zone) __attribute__((alias("any_gettimeofday")));
long shim_time(long *out) __attribute__((alias("any_time")));

/* Cuts the seconds to 32 bits as the kernel does, so that 2038 arrives as it really will. */
int shim_clock_gettime32(u32 id, struct timeval *out) {
    struct hg_time time;
    int error = shim_clock_gettime(id, &time);
    if (!error)
        *out = (struct timeval){time.sec, time.nsec};
    return error;
}

#else

/*
 * The short cut is loaded after the real time, so that a pause which came in between is not
 * overrun. The caller's memory is written only once: other threads may be watching it.
 */

HG_INLINE union hg_short_cut short_cut(void) {
    return (union hg_short_cut){.word = *(const volatile u64 *)&shim_state()->short_cut.word};
}

HG_INLINE bool is_shut(union hg_short_cut cut) {
    return UNLIKELY(cut.nsec & HG_NO_SHORT_CUT);
}

/* Each cycle after the kernel's routine costs a percent, so the usual cases add as little as can
 * be. */
HG_INLINE void shift(long *sec, long *fraction, union hg_short_cut by, u32 unit_ns) {
    u32 by_fraction = by.nsec / unit_ns, room = HG_BILLION / unit_ns - by_fraction;
    *sec += by.sec;
    if (!UNLIKELY(by.nsec))
        return;
    BARRIER(); /* Predicted branches are quicker here than conditional moves. */
    if ((u32)*fraction < room) {
        *fraction += by_fraction;
    } else {
        BARRIER();
        *fraction -= room, ++*sec;
    }
}

static __attribute__((noipa)) int quick_clock_gettime(u32 id, struct hg_time *out) {
    struct hg_time time;
    int error = kernel_clock_gettime(id, &time);
    union hg_short_cut by = short_cut();
    if (UNLIKELY(error) || is_shut(by))
        return read_any(HG_REALTIME, out, HG_CLOCK_GETTIME);
    long sec = time.sec, nsec = time.nsec;
    shift(&sec, &nsec, by, 1);
    *out = (struct hg_time){sec, nsec};
    count(shim_state(), HG_CLOCK_GETTIME);
    return 0;
}

int shim_clock_gettime(u32 id, struct hg_time *out) {
    if (!UNLIKELY(id != HG_REALTIME || is_shut(short_cut())))
        return quick_clock_gettime(id, out);
    return any_clock_gettime(id, out);
}

int shim_gettimeofday(struct timeval *out, void *zone) {
    struct timeval time;
    if (UNLIKELY(zone || !out) || is_shut(short_cut()))
        return any_gettimeofday(out, zone);
    int error = kernel_gettimeofday(&time, NULL);
    union hg_short_cut by = short_cut();
    if (UNLIKELY(error) || is_shut(by))
        return any_gettimeofday(out, NULL);
    long sec = time.sec, usec = time.usec;
    shift(&sec, &usec, by, 1000);
    *out = (struct timeval){sec, usec};
    count(shim_state(), HG_GETTIMEOFDAY);
    return 0;
}

long shim_time(long *out) {
    struct hg_time time;
    union hg_short_cut by = short_cut();
    if (is_shut(by))
        return any_time(out);
    if (by.nsec)
        kernel_clock_gettime(HG_REALTIME_COARSE, &time);
    else
        time = (struct hg_time){kernel_time(NULL), 0};
    if (UNLIKELY(by.word != short_cut().word))
        return any_time(out);
    long sec = time.sec + by.sec + ((u32)time.nsec + by.nsec >= HG_BILLION);
    count(shim_state(), HG_TIME);
    return out ? *out = sec : sec;
}

#endif
