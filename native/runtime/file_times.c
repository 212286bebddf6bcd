#include "file_times.h"

#include "../arch/x86/runtime/stat_layouts.h"
#include "reads.h"
#include "stamps.h"

/* A file server's clock may be this far ahead of ours. */
#define MOST_SKEW_NS (86400ull * HG_BILLION)
/* FAT keeps even seconds, and some other file systems whole ones. */
#define ROUGHEST_GRAIN_NS (2 * HG_BILLION - 1)

enum { ACCESSED, MODIFIED, CHANGED, BORN, TIMES };

/* A bare array would have the compiler align the stack, of which a goroutine has little. */
struct times {
    struct hg_time each[TIMES];
};

/* No program can set the time of change, so it shows how the file system stamps. */
HG_INLINE struct hg_bearer describe_file(const struct hg_time *changed, u32 owner, u64 now_ns) {
    u64 changed_ns = hg_stamp_ns(changed);
    u64 latest_ns = changed_ns - now_ns < MOST_SKEW_NS ? changed_ns : now_ns;
    return (struct hg_bearer){latest_ns + HG_STAMP_LEAD_NS, owner,
                              changed_ns && !changed->nsec ? ROUGHEST_GRAIN_NS : 0, NULL};
}

/* Files that are read together were mostly made together, so the last one's line is tried first. */
static OUT_OF_LINE bool read_times_at(struct hg_time *times, u32 count, u32 owner, u64 now_ns) {
    struct hg_lens lens;
    struct view view = look_at_files(&lens);
    struct hg_bearer file = describe_file(&times[CHANGED], owner, now_ns);
    u32 guess = NOW(state.last_file_line);
    file.line = &lens.lines[guess < lens.count ? guess : 0];
    for (struct hg_time *time = times; time < times + count; time++)
        hg_read_stamp(&lens, &file, time);
    if (UNLIKELY((u32)(file.line - lens.lines) != NOW(state.last_file_line)))
        state.last_file_line = file.line - lens.lines;
    return view.version == version_of(view.page);
}

/* Most files are, and need nothing more. */
HG_INLINE bool is_older_than_clock(s64 newest_sec) {
    struct view view = look_at_clock();
    const struct hg_history *history = &view.page->histories[view.version & 1];
    return history->files == HG_FILES_FOLLOW &&
           hg_stamp_ns(&(struct hg_time){newest_sec, 0}) + ROUGHEST_GRAIN_NS < history->born_ns &&
           view.version == version_of(view.page);
}

/* As far as a stamp of that second needs to know it. */
HG_INLINE u64 real_ns_for(s64 newest_sec) {
    u32 passed_sec = NOW(state.passed_sec);
    if (newest_sec > passed_sec)
        state.passed_sec = passed_sec = hg_time_of(real_ns(HG_REALTIME_COARSE)).sec;
    return (u64)passed_sec * HG_BILLION;
}

/* False when the clock changed meanwhile, which may have spoilt the times. */
HG_INLINE bool read_times(struct hg_time *times, u32 count, u32 owner) {
    s64 newest_sec = times->sec;
#pragma GCC unroll 4
    for (u32 which = 1; which < count; which++)
        newest_sec = times[which].sec > newest_sec ? times[which].sec : newest_sec;
    return is_older_than_clock(newest_sec) ||
           read_times_at(times, count, owner, real_ns_for(newest_sec));
}

/* Seconds that do not fit are cut, as the kernel cuts them. */
HG_INLINE void read_in_place(struct stat_layout stat) {
    u32 words = 1 + stat.has_nanoseconds;
    struct times all;
    struct hg_time *times = all.each;
    do
#pragma GCC unroll 3
        for (u32 which = 0; which < BORN; which++)
            times[which] = (struct hg_time){stat.times[which * words],
                                            stat.has_nanoseconds ? stat.times[which * 2 + 1] : 0};
    while (!read_times(times, BORN, stat.owner));
#pragma GCC unroll 3
    for (u32 which = 0; which < BORN; which++) {
        stat.times[which * words] = times[which].sec;
        if (stat.has_nanoseconds)
            stat.times[which * 2 + 1] = times[which].nsec;
    }
}

/* The oldest forms have lost the nanoseconds, which can be worth seconds on a private clock. */
static OUT_OF_LINE bool read_by_newer_call(word file, u32 name, word *seconds) {
    newest_stat answer;
    if (state.head.is_filtered || CALL(newer_number_of(name), file, (word)&answer))
        return false;
    struct stat_layout stat = stat_layout_of((word)&answer, HG_CALL_stat, false);
    read_in_place(stat);
    for (u32 which = 0; which < BORN; which++)
        seconds[which] = stat.times[which * 2];
    return true;
}

enum outcome read_stat_times(const struct call *call, u32 name, bool is_older) {
    const word *args = call->words.args;
    struct stat_layout stat =
        stat_layout_of(args[1 + (name == HG_CALL_newfstatat)], name, is_older);
    if (stat.has_nanoseconds || !read_by_newer_call(args[0], name, stat.times))
        read_in_place(stat);
    return ANSWERED;
}

HG_INLINE struct statx_timestamp *statx_time(struct statx *answer, u32 which) {
    return which == ACCESSED   ? &answer->stx_atime
           : which == MODIFIED ? &answer->stx_mtime
           : which == CHANGED  ? &answer->stx_ctime
                               : &answer->stx_btime;
}

/* A time that was not asked for may be filled in too; one that was not is 0, and stays so. */
void read_statx_times(struct statx *answer) {
    struct times all;
    struct hg_time *times = all.each;
    do
#pragma GCC unroll 4
        for (u32 which = 0; which < TIMES; which++)
            times[which] = (struct hg_time){statx_time(answer, which)->tv_sec,
                                            statx_time(answer, which)->tv_nsec};
    while (!read_times(times, TIMES, answer->stx_uid));
#pragma GCC unroll 4
    for (u32 which = 0; which < TIMES; which++) {
        struct statx_timestamp *time = statx_time(answer, which);
        if (time->tv_sec || answer->stx_mask & (which == BORN ? STATX_BTIME : STATX_ATIME << which))
            time->tv_sec = times[which].sec, time->tv_nsec = times[which].nsec;
    }
}
