/* Chooses the stamp that will read as a time which a program sets. */
#pragma once

#include "stamps.h"

/* Archives round a fresh file's time by up to this much. */
#define HG_ROUNDING_SEC 2
/* The real time could reach a date that is nearer, which would then read as a fresh file's. */
#define HG_HORIZON_NS (366ull * 86400 * HG_BILLION)

/* A pinned stamp lies one to two times this far from its ideal, clear of what is set nearby. */
#define HG_PIN_DISTANCE_NS (1u << 16)
#define HG_PIN_TRIES 16

HG_INLINE bool hg_is_before(const struct hg_time *one, const struct hg_time *other) {
    return one->sec < other->sec || (one->sec == other->sec && one->nsec < other->nsec);
}

HG_INLINE bool hg_is_same_time(const struct hg_time *one, const struct hg_time *other) {
    return one->sec == other->sec && one->nsec == other->nsec;
}

/* The last moment, from one to another, at which the line has not passed `time`; else the first. */
HG_INLINE u64 hg_last_moment(const struct hg_line *line, u64 from_ns, u64 to_ns,
                             const struct hg_time *time) {
    while (from_ns < to_ns) {
        u64 middle_ns = to_ns - (to_ns - from_ns) / 2;
        struct hg_time reading = hg_reading_at(line, middle_ns);
        if (hg_is_before(time, &reading))
            to_ns = middle_ns - 1;
        else
            from_ns = middle_ns;
    }
    return from_ns;
}

HG_INLINE const struct hg_pin *hg_any_pin_at(const struct hg_lens *lens, u64 stamp_ns) {
    return hg_first_pin(lens->pins, lens->born_ns, stamp_ns);
}

/*
 * The latest real moment at which the clock read `time`, or else nearly did. 0 if there was none,
 * as for a date that has nothing to do with the clock.
 */
HG_INLINE u64 hg_find_moment(const struct hg_lens *lens, u64 now_ns, const struct hg_time *time,
                             bool *is_exact) {
    u64 near_ns = 0, to_ns = now_ns;
    *is_exact = false;
    for (const struct hg_line *line = lens->lines + lens->count; line-- > lens->lines;) {
        u64 from_ns = hg_start_of(lens, line);
        if (from_ns > to_ns)
            continue;
        if (time->sec >= hg_reading_at(line, from_ns).sec - HG_ROUNDING_SEC &&
            time->sec <= hg_reading_at(line, to_ns).sec + HG_ROUNDING_SEC) {
            u64 real_ns = hg_last_moment(line, from_ns, to_ns, time);
            struct hg_time reading = hg_reading_at(line, real_ns);
            if (hg_is_same_time(&reading, time) && !hg_any_pin_at(lens, real_ns))
                return *is_exact = true, real_ns;
            near_ns = near_ns ?: real_ns;
        }
        to_ns = from_ns - 1;
    }
    return near_ns;
}

/* The stamp that reads as `time` while it lies outside the clock's life. */
HG_INLINE struct hg_time hg_plain_stamp(const struct hg_lens *lens, struct hg_time time) {
    hg_add_time(&time, -lens->offset_sec, -(s32)lens->offset_nsec);
    return time;
}

/* Under what conditions a time is set. */
struct hg_setting {
    u64 now_ns;
    u32 grain_ns;     /* The call can store only multiples of this. */
    u32 changing_sec; /* As on the board, and read after `now_ns`. */
};

/* A daemon that died in the midst of a change holds nobody up for longer. */
#define HG_LONGEST_CHANGE_SEC 60

/* What a moment reads as is not certain while a line could yet be made to start before it. */
HG_INLINE bool hg_is_settled(const struct hg_setting *setting, u64 moment_ns) {
    u64 since_ns = (u64)setting->changing_sec * HG_BILLION;
    return moment_ns < since_ns || moment_ns >= since_ns + (u64)HG_LONGEST_CHANGE_SEC * HG_BILLION;
}

HG_INLINE u32 hg_excess_ns(u64 stamp_ns, u32 grain_ns) {
    return (u32)hg_time_of(stamp_ns).nsec % grain_ns;
}

/* Each try gives another stamp near the ideal: if it can be fine, one in the same second. */
HG_INLINE u64 hg_try_near(u64 born_ns, u64 ideal_ns, u32 grain_ns, u32 draw, u32 tries) {
    const u32 widest_ns = 2 * HG_PIN_DISTANCE_NS;
    if (grain_ns == HG_BILLION) {
        u64 second_ns = ideal_ns - hg_excess_ns(ideal_ns, grain_ns);
        u64 back_ns = (u64)(tries - 1) * HG_BILLION;
        return second_ns - back_ns >= born_ns ? second_ns - back_ns
                                              : second_ns + back_ns + HG_BILLION;
    }
    draw = (draw + tries) * HG_SCATTER;
    u32 distance_ns = HG_PIN_DISTANCE_NS + ((draw ^ draw >> 15) * HG_SCATTER >> 16);
    bool goes_back = hg_excess_ns(ideal_ns, HG_BILLION) >= HG_BILLION - widest_ns &&
                     ideal_ns - 2 * widest_ns >= born_ns;
    u64 stamp_ns = goes_back ? ideal_ns - distance_ns : ideal_ns + distance_ns;
    return stamp_ns - hg_excess_ns(stamp_ns, grain_ns);
}

/* A stamp that is free for a pin, or has the right one; or 0. */
HG_INLINE u64 hg_place_pin(const struct hg_lens *lens, const struct hg_setting *setting,
                           u64 ideal_ns, const struct hg_time *time) {
    /* No file bears a moment that is yet to come, so that can be pinned as it is. */
    bool may_be_ideal = ideal_ns > setting->now_ns && !hg_excess_ns(ideal_ns, setting->grain_ns);
    for (u32 tries = !may_be_ideal; tries < HG_PIN_TRIES; tries++) {
        u32 draw = time->sec * HG_SCATTER + time->nsec * HG_PIN_TRIES;
        u64 stamp_ns =
            tries ? hg_try_near(lens->born_ns, ideal_ns, setting->grain_ns, draw, tries) : ideal_ns;
        const struct hg_pin *pin = hg_any_pin_at(lens, stamp_ns);
        if (!pin || (pin->sec == time->sec && pin->nsec == time->nsec))
            return stamp_ns;
    }
    return 0;
}

/*
 * Gives the stamp to store once it has been pinned to `time`, or 0 if no pin is needed. `time`
 * becomes the stamp to store without one, which is exact too unless it lies in the clock's life.
 */
HG_INLINE u64 hg_choose_stamp(const struct hg_lens *lens, const struct hg_setting *setting,
                              struct hg_time *time) {
    bool is_exact;
    u64 moment_ns = hg_find_moment(lens, setting->now_ns, time, &is_exact), pinned_ns = 0;
    struct hg_time plain = hg_plain_stamp(lens, *time);
    u64 plain_ns = hg_stamp_ns(&plain);
    bool is_outside = plain_ns < lens->born_ns || plain_ns > setting->now_ns + HG_HORIZON_NS;
    bool is_in_life = !is_outside && plain_ns <= setting->now_ns + HG_STAMP_LEAD_NS;
    is_exact = is_exact && !hg_excess_ns(moment_ns, setting->grain_ns);
    if (moment_ns ? !is_exact || !hg_is_settled(setting, moment_ns) : !is_outside)
        pinned_ns = hg_place_pin(lens, setting, moment_ns ?: plain_ns, time);
    *time =
        is_exact || (moment_ns && is_in_life) ? hg_time_of(moment_ns) : hg_plain_stamp(lens, *time);
    return pinned_ns;
}
