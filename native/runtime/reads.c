#include "reads.h"

#include "kernel_reads.h"
#include "steady.h"

struct timeval {
    long sec, usec;
};

HG_INLINE int kernel_gettimeofday(struct timeval *time, void *zone) {
    return KERNEL(HG_GETTIMEOFDAY, struct timeval *, void *)(time, zone);
}

s64 real_ns(u32 clock) {
    struct hg_time time = {0};
    read_real(clock, &time);
    return time.sec * HG_BILLION + (u32)time.nsec;
}

HG_INLINE void count(enum hg_read call) {
    increment(&state.counters[(stack_low_bits() >> 16) * HG_SCATTER >> 28][call]);
}

/* A BPF program collects these. It counts those that were overwritten before it came. */
static OUT_OF_LINE void log_reading(u64 at_ns, const struct hg_time *time, enum hg_read call,
                                    bool altered) {
    u32 position = __sync_fetch_and_add(&state.log_end, 1);
    volatile struct hg_log_entry *entry = &state.log[position % HG_LOG_ENTRIES];
    entry->tag = 0;
    entry->real_ns = at_ns;
    entry->sec = time->sec;
    entry->nsec = time->nsec;
    entry->tag = hg_log_tag(position, call, altered);
}

/*
 * Handles every line. At another rate a coarse reading's lag would be magnified, so there, and
 * after a change of clock, `time` is read afresh.
 */
HG_INLINE int apply_clock(u32 id, struct hg_time *time, enum hg_read call, bool has_reading,
                          u32 changes) {
    struct view view;
    u64 at_ns;
    u32 flags;
    for (;; has_reading = false) {
        view = look_at_clock();
        flags = line_of(view)->flags;
        has_reading = has_reading && changes == changes_so_far();
        u32 source = flags & HG_LINE_PACED ? HG_REALTIME : id;
        if (UNLIKELY(!state.head.vdso_bytes)) {
            read_real(source, time);
        } else if (!has_reading || source != id) {
            int error = kernel_clock_gettime(source, time);
            if (error)
                return error;
        }
        at_ns = (u64)(u32)time->sec * HG_BILLION + (u32)time->nsec;
        hg_apply_line(hg_line_at(view.page, view.version, at_ns), time);
        if (view.version == version_of(view.page))
            break;
    }
    if (flags & HG_LINE_PACED)
        time->sec += hg_lead_sec(view.page, id);
    count(call);
    if (UNLIKELY(flags & HG_LINE_LOGGED))
        log_reading(id == HG_REALTIME ? at_ns : (u64)real_ns(HG_REALTIME), time, call,
                    view.page->clock_id);
    return 0;
}

void alter_reading(u32 clock, struct hg_time *time, enum hg_read call, bool has_reading,
                   u32 changes) {
    apply_clock(clock, time, call, has_reading, changes);
}

static OUT_OF_LINE int read_any(u32 id, struct hg_time *out, enum hg_read call) {
    struct hg_time time;
    int error = apply_clock(id, &time, call, false, 0);
    if (!error)
        *out = time;
    return error;
}

static OUT_OF_LINE int any_time_of_day(struct timeval *out, void *zone) {
    struct hg_time time;
    if (zone)
        kernel_gettimeofday(NULL, zone);
    int error = out ? read_any(HG_REALTIME, &time, HG_GETTIMEOFDAY) : 0;
    if (out && !error)
        *out = (struct timeval){time.sec, (u32)time.nsec / 1000};
    return error;
}

static OUT_OF_LINE long any_seconds(long *out) {
    struct hg_time time = {0};
    read_any(HG_REALTIME_COARSE, &time, HG_TIME);
    return out ? *out = time.sec : time.sec;
}

/* The process may be put on a track meanwhile, which by then has fallen behind the real time. */
static OUT_OF_LINE int read_other(u32 id, struct hg_time *out) {
    int error = kernel_clock_gettime(id, out);
    return UNLIKELY(has_track()) && !error && hg_is_steady_clock(id) ? read_steady(id, out) : error;
}

/* The kernel is first asked for an alarm clock, which it has only with an RTC. */
HG_INLINE int any_clock(u32 id, struct hg_time *out) {
    if (has_track() && hg_is_steady_clock(id) && id != HG_BOOTTIME_ALARM)
        return read_steady(id, out);
    return hg_is_wall_clock(id) ? read_any(id, out, HG_CLOCK_GETTIME) : read_other(id, out);
}

#if HG_IS_COMPAT

/* The short cut cannot be loaded at once here. */
OUT_OF_LINE int read_clock(u32 id, struct hg_time *out) {
    return any_clock(id, out);
}

int read_time_of_day(struct timeval *out, void *zone) __attribute__((alias("any_time_of_day")));
long read_seconds(long *out) __attribute__((alias("any_seconds")));

/* Cuts the seconds to 32 bits as the kernel does, so that 2038 arrives as it really will. */
int read_clock32(u32 id, struct timeval *out) {
    struct hg_time time;
    int error = read_clock(id, &time);
    if (!error)
        *out = (struct timeval){time.sec, time.nsec};
    return error;
}

#else

/*
 * The short cut is loaded after the real time, so that a pause which came in between is not
 * overrun. The caller's memory is written only once: other threads may be watching it.
 */

HG_INLINE union hg_short_cut short_cut(const struct hg_page *page) {
    return (union hg_short_cut){.word = NOW(page->short_cut.word)};
}

HG_INLINE bool is_shut(union hg_short_cut cut) {
    return UNLIKELY(cut.nsec & HG_NO_SHORT_CUT);
}

/* Each cycle after the kernel's routine costs a percent, so the usual cases add little. */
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

static OUT_OF_LINE int finish_reading(struct hg_time *time, struct hg_time *out, u32 changes) {
    int error = apply_clock(HG_REALTIME, time, HG_CLOCK_GETTIME, true, changes);
    if (!error)
        *out = *time;
    return error;
}

/* The kernel's routine waits for all earlier loads, so the page is found only afterwards. */
static __attribute__((noipa)) int read_realtime(u32 id, struct hg_time *out) {
    struct hg_time time;
    u32 changes = changes_so_far();
    int error = kernel_clock_gettime(id, &time);
    union hg_short_cut by = short_cut(current_page());
    if (UNLIKELY(error))
        return error;
    if (is_shut(by) || UNLIKELY(changes != changes_so_far()))
        return finish_reading(&time, out, changes);
    long sec = time.sec, nsec = time.nsec;
    shift(&sec, &nsec, by, 1);
    *out = (struct hg_time){sec, nsec};
    count(HG_CLOCK_GETTIME);
    return 0;
}

int read_clock(u32 id, struct hg_time *out) {
    return UNLIKELY(id != HG_REALTIME) ? any_clock(id, out) : read_realtime(id, out);
}

/* Its microseconds are too coarse for another rate, so without the short cut it reads again. */
int read_time_of_day(struct timeval *out, void *zone) {
    struct timeval time;
    if (UNLIKELY(zone || !out))
        return any_time_of_day(out, zone);
    u32 changes = changes_so_far();
    int error = kernel_gettimeofday(&time, NULL);
    union hg_short_cut by = short_cut(current_page());
    if (UNLIKELY(error) || is_shut(by) || UNLIKELY(changes != changes_so_far()))
        return any_time_of_day(out, NULL);
    long sec = time.sec, usec = time.usec;
    shift(&sec, &usec, by, 1000);
    *out = (struct timeval){sec, usec};
    count(HG_GETTIMEOFDAY);
    return 0;
}

long read_seconds(long *out) {
    const struct hg_page *page = current_page();
    struct hg_time time;
    union hg_short_cut by = short_cut(page);
    if (is_shut(by))
        return any_seconds(out);
    if (by.nsec)
        kernel_clock_gettime(HG_REALTIME_COARSE, &time);
    else
        time = (struct hg_time){KERNEL(HG_TIME, long *)(NULL), 0};
    if (UNLIKELY(by.word != short_cut(page).word))
        return any_seconds(out);
    long sec = time.sec + by.sec + ((u32)time.nsec + by.nsec >= HG_BILLION);
    count(HG_TIME);
    return out ? *out = sec : sec;
}

#endif
