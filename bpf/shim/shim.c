/*
 * Written into a process's own copy of the vDSO. It asks the kernel's routine and applies the
 * clock. It must fit in the vDSO's spare bytes, and may use nothing but its own state.
 */
#include "../hourglass.h"
#include "../x86/shim.h"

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
static __attribute__((noinline, cold)) int read_any(u32 id, struct hg_time *out,
                                                    enum hg_read call) {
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
        if ((u64)(u32)time.sec * HG_BILLION + (u32)time.nsec < line->from_ns)
            line = &state->lines[~version & 1];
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

#ifdef __i386__

/* Space is scarcer here than time, so there are no short cuts. */
#define read_clock read_any

#else

/* `out` is written once: other threads may be watching it. */
HG_INLINE int read_clock(u32 id, struct hg_time *out, enum hg_read call) {
    const struct hg_shim_state *state = shim_state();
    struct hg_time time;
    u32 version = version_of(state);
    const struct hg_line *line = &state->lines[version & 1];
    if (UNLIKELY(line->flags & (HG_LINE_PACED | HG_LINE_LOGGED) || kernel_clock_gettime(id, &time)))
        return read_any(id, out, call);
    s64 sec = time.sec + line->offset_sec, nsec = time.nsec + line->offset_nsec;
    if (UNLIKELY(version != version_of(state)))
        return read_any(id, out, call);
    if (nsec >= HG_BILLION)
        nsec -= HG_BILLION, sec++;
    out->sec = sec;
    out->nsec = nsec;
    count(state, call);
    return 0;
}

#endif

static __attribute__((noinline)) int read_wall_clock(u32 id, struct hg_time *time) {
    return read_clock(id, time, HG_CLOCK_GETTIME);
}

int shim_clock_gettime(u32 id, struct hg_time *time) {
    return hg_is_wall_clock(id) ? read_wall_clock(id, time) : kernel_clock_gettime(id, time);
}

int shim_gettimeofday(struct timeval *out, void *zone) {
    struct hg_time time;
    if (UNLIKELY(zone))
        kernel_gettimeofday(NULL, zone);
    if (UNLIKELY(!out))
        return 0;
    int error = read_clock(HG_REALTIME, &time, HG_GETTIMEOFDAY);
    if (!error)
        *out = (struct timeval){time.sec, (u32)time.nsec / 1000};
    return error;
}

long shim_time(long *out) {
    struct hg_time time = {0};
#ifndef __i386__
    const struct hg_shim_state *state = shim_state();
    u32 version = version_of(state);
    const struct hg_line *line = &state->lines[version & 1];
    long sec = kernel_time(NULL) + line->offset_sec;
    if (!UNLIKELY(line->flags || version != version_of(state))) {
        count(state, HG_TIME);
        return out ? *out = sec : sec;
    }
#endif
    read_any(HG_REALTIME_COARSE, &time, HG_TIME);
    return out ? *out = time.sec : time.sec;
}

#ifdef __i386__
/* Cuts the seconds to 32 bits as the kernel does, so that 2038 arrives as it really will. */
int shim_clock_gettime32(u32 id, struct timeval *out) {
    struct hg_time time;
    int error = shim_clock_gettime(id, &time);
    if (!error)
        *out = (struct timeval){time.sec, time.nsec};
    return error;
}
#endif
