/* The timers of a process that has a track. abi/timer_pace.h has their arithmetic. */
#pragma once

#include "../abi/timer_pace.h"
#include "steady.h"
#include "timespecs.h"

#define NO_CLOCK ~0u

/* The two halves of an itimerspec or an itimerval. */
enum { INTERVAL, DEADLINE };

/* An hg_timer_kind, and how a call lays out its setting. */
enum { KIND_BITS = 3, IS_OLDER = 4, IS_ALARM = 8 };

HG_INLINE u32 form_of(enum hg_timer_kind kind, bool is_older) {
    return kind | (is_narrow(is_older || kind == HG_ITIMER) ? IS_OLDER : 0);
}

HG_INLINE enum hg_timer_kind kind_of(u32 form) {
    return form & KIND_BITS;
}

HG_INLINE struct hg_timer *entry_for(enum hg_timer_kind kind, u32 id) {
    return &state.timers[kind][id % HG_TIMERS];
}

HG_INLINE u32 saved_clock(enum hg_timer_kind kind, u32 id) {
    const struct hg_timer *entry = entry_for(kind, id);
    return entry->name == id + 1 ? entry->clock : NO_CLOCK;
}

/* What a timer with these flags is measured on, and the real clock beneath that. */
HG_INLINE struct hg_pace pace_of(u32 flags) {
    if (flags & HG_ON_TRACK) {
        const struct hg_track *track = current_track();
        return hg_pace_of_track(track, NOW(track->version));
    }
    struct view view = look_at_clock();
    return hg_pace_of_page(view.page, view.version);
}

HG_INLINE u32 real_clock_of(u32 flags) {
    return flags & HG_ON_TRACK ? HG_MONOTONIC : HG_REALTIME;
}

/* False for one that the kernel would refuse. */
HG_INLINE bool load_half(word address, u32 form, u32 half, struct hg_time *time) {
    bool is_older = form & IS_OLDER;
    if (!load_timespec(address + half * timespec_bytes(is_older), is_older, time))
        return false;
    if (kind_of(form) == HG_ITIMER)
        time->nsec *= HG_NS_PER_US;
    return time->nsec < HG_BILLION;
}

/* It rounds up. */
void store_half(word address, u32 form, u32 half, s64 ns);
s64 load_ns(word address, u32 form, u32 half);

/* The flags by which the kernel's answer about a timer is to be read. */
u32 flags_of_timer(word address, u32 form, u32 id);

/* Turns that answer into private time. It was given at `now_ns`, or up to `doubt_ns` before. */
void alter_setting(word address, u32 form, u32 id, s64 now_ns, s64 doubt_ns);

/* The same for what alarm returns. */
u32 alarm_left_sec(s64 left_ns, s64 now_ns, s64 doubt_ns);

/* For a setting that the kernel can read, on a clock that is not the processor's. */
enum outcome set_paced_timer(struct call *call, u32 form, u32 clock);
