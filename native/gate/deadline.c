/* Turns private times into real ones. The lines come from the process, and may hold anything. */
#include "gate.h"

#define LATEST_NS 0x7fffffff00000000ll
#define LATEST_SEC32 0x7fffffff
#define MOST_SEC (1ll << 48)

static s64 clamp(wide_ns value, s64 least, s64 most) {
    return value < least ? least : value > most ? most : value;
}

wide_ns read_timespec(const struct hg_call *call, const void *bytes) {
    s32 narrow[2];
    struct hg_time time;
    if (call->time32) {
        memcpy(narrow, bytes, sizeof(narrow));
        time = (struct hg_time){narrow[0], narrow[1]};
    } else {
        memcpy(&time, bytes, sizeof(time));
    }
    /* A 32-bit program may leave anything in the upper half of the nanoseconds. */
    return (wide_ns)clamp(time.sec, 0, MOST_SEC) * HG_BILLION + (u32)time.nsec;
}

/* Returns how many bytes that took. */
size_t write_timespec(const struct hg_call *call, void *bytes, s64 ns) {
    struct hg_time time = {ns / HG_BILLION, ns % HG_BILLION};
    s32 narrow[2] = {clamp(time.sec, 0, LATEST_SEC32), time.nsec};
    memcpy(bytes, call->time32 ? (void *)narrow : (void *)&time, timespec_bytes(call));
    return timespec_bytes(call);
}

static s64 lead_over_utc(u32 clock) {
    return clock == HG_TAI ? (s64)shared->tai_sec * HG_BILLION : 0;
}

s64 real_now(u32 clock) {
    return now_ns(CLOCK_REALTIME) + lead_over_utc(clock);
}

static wide_ns rate_of(const struct hg_line *line) {
    return (wide_ns)line->rate_whole * HG_BILLION + line->rate_billionths;
}

static wide_ns offset_of(const struct hg_line *line) {
    return (wide_ns)line->offset_sec * HG_BILLION + line->offset_nsec;
}

static const struct hg_line *current_line(const struct hg_shim_state *state) {
    return &state->lines[state->version & 1];
}

static const struct hg_line *line_at(const struct hg_shim_state *state, s64 real_ns) {
    const struct hg_line *line = current_line(state);
    return (u64)real_ns < line->from_ns ? &state->lines[~state->version & 1] : line;
}

static wide_ns read_line(const struct hg_line *line, s64 real_ns) {
    return offset_of(line) + real_ns * rate_of(line) / HG_BILLION;
}

/* A frozen clock never gets there, so the wait lasts as long as the deadline is ahead of it. */
static s64 reach(const struct hg_line *line, s64 from_ns, wide_ns deadline_ns) {
    wide_ns ahead = deadline_ns - offset_of(line), rate = rate_of(line);
    return clamp(rate ? (ahead * HG_BILLION + rate - 1) / rate : from_ns + ahead, 1, LATEST_NS);
}

s64 real_deadline(const struct hg_shim_state *state, u32 clock, wide_ns deadline_ns) {
    s64 now = now_ns(CLOCK_REALTIME),
        change_ns = clamp(current_line(state)->from_ns, now, LATEST_NS);
    deadline_ns -= lead_over_utc(clock);
    s64 soon_ns = reach(line_at(state, now), now, deadline_ns);
    s64 real_ns =
        soon_ns <= change_ns ? soon_ns : reach(current_line(state), change_ns, deadline_ns);
    return real_ns + lead_over_utc(clock);
}

/* The reverse, for a deadline that has not passed. */
wide_ns private_time(const struct hg_shim_state *state, u32 clock, s64 real_ns) {
    s64 utc_ns = real_ns - lead_over_utc(clock);
    const struct hg_line *line = line_at(state, utc_ns);
    s64 frozen_for_ns = rate_of(line) ? 0 : real_ns - real_now(clock);
    return read_line(line, utc_ns) + frozen_for_ns + lead_over_utc(clock);
}

s64 real_interval(const struct hg_shim_state *state, wide_ns interval_ns) {
    wide_ns rate = rate_of(current_line(state)) ?: HG_BILLION;
    return clamp((interval_ns * HG_BILLION + rate - 1) / rate, 0, LATEST_NS);
}

wide_ns private_interval(const struct hg_shim_state *state, s64 interval_ns) {
    return interval_ns * (rate_of(current_line(state)) ?: HG_BILLION) / HG_BILLION;
}

/* When HourGlass goes, a deadline from a future clock would hang its program for years. */
bool keeps_deadlines(const struct hg_shim_state *former) {
    s64 now = real_now(HG_REALTIME);
    return shared->closing && private_time(former, HG_REALTIME, now) > now;
}
