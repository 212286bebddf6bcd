/* Sets the timers of a process that has a track. The kernel gets a copy in real time. */
#include <linux/time.h>

#include "../abi/deadlines.h"
#include "reads.h"
#include "timer_pace.h"
#include "waits.h"

#define MOST_SEC (1ll << 48)
#define MOST_SLACK_NS (3ll * HG_BILLION)

/* Beside a form. With the first, the kernel is given a time on the timer's clock, not a length. */
enum { GIVES_TIME = 16, IS_RETRY = 32 };

/* All that lasts from one step to the next, so that no step's frame lies on another's. */
struct job {
    struct hg_timer timer;
    struct call *call;
    s64 now_ns; /* Just before the call, on the real clock beneath the timer. */
    s64 result; /* For alarm, the real time that the former one had left, at the most. */
    u32 form, mark, answer;
};

/* A call's setting. The former one follows it. */
HG_INLINE word *setting_of(const struct job *job) {
    return &job->call->words.args[kind_of(job->form) == HG_ITIMER ? 1 : 2];
}

HG_INLINE struct hg_timer *entry_of(const struct job *job) {
    return entry_for(kind_of(job->form), job->timer.name - 1);
}

HG_INLINE bool is_armed(const struct job *job) {
    return !hg_is_zero(&job->timer.deadline);
}

/* False for a setting that the kernel will refuse. */
static OUT_OF_LINE bool load_setting(struct job *job) {
    struct hg_timer *timer = &job->timer;
    const word *args = job->call->words.args, address = *setting_of(job);
    bool is_time = kind_of(job->form) != HG_ITIMER && args[1] & HG_ABSOLUTE_TIME;
    if (job->form & IS_ALARM)
        timer->deadline.sec = (u32)args[0];
    else if (address && !(load_half(address, job->form, INTERVAL, &timer->interval) &&
                          load_half(address, job->form, DEADLINE, &timer->deadline)))
        return false;
    timer->name = (job->form & IS_ALARM ? ITIMER_REAL : args[0]) + 1;
    timer->flags = is_time && hg_is_wall_clock(timer->clock)
                       ? args[1] & (HG_ABSOLUTE_TIME | HG_CANCEL_ON_SET)
                       : HG_ON_TRACK;
    timer->real_interval_ns = hg_span_ns(&timer->interval);
    timer->deadline.sec = hg_least(timer->deadline.sec, MOST_SEC);
    job->form |= is_time ? GIVES_TIME : 0;
    return true;
}

/* Turns a length, or a time on any steady clock, into one on the monotonic clock. */
static OUT_OF_LINE void put_on_track(struct job *job) {
    struct hg_timer *timer = &job->timer;
    if (job->form & GIVES_TIME) {
        hg_add_ns(&timer->deadline, -hg_lead_ns(current_track(), timer->clock));
        timer->deadline.nsec += !is_armed(job);
        /* A length is right on any steady clock, so it serves where the clock is a guess. */
        if (saved_clock(kind_of(job->form), timer->name - 1) != timer->clock)
            job->form &= ~GIVES_TIME;
        return;
    }
    s64 now_ns = real_ns(HG_MONOTONIC);
    struct hg_time now = hg_reading(pace_of(HG_ON_TRACK), now_ns);
    timer->deadline.sec += now.sec;
    hg_add_ns(&timer->deadline, now.nsec);
}

static OUT_OF_LINE void begin_setting(struct job *job) {
    __sync_fetch_and_or(&entry_of(job)->changes, 1);
    job->mark = change_mark();
    job->now_ns = real_ns(real_clock_of(job->timer.flags));
}

static OUT_OF_LINE const struct hg_line *time_expiry(struct job *job) {
    struct hg_timer *timer = &job->timer;
    if (!(timer->flags & HG_ON_TRACK))
        hg_shift_timer(timer, -hg_lead_sec(current_page(), timer->clock));
    return hg_time_expiry(timer, pace_of(timer->flags), job->now_ns);
}

static OUT_OF_LINE void finish_timing(struct job *job, const struct hg_line *line) {
    struct hg_timer *timer = &job->timer;
    hg_time_interval(timer, line, kind_of(job->form));
    if (!(timer->flags & HG_ON_TRACK))
        hg_shift_timer(timer, hg_lead_sec(current_page(), timer->clock));
    if (is_narrow(job->form & IS_OLDER))
        timer->real_ns = hg_least(timer->real_ns, HG_FOREVER_NS);
    if (!(job->form & GIVES_TIME) && timer->real_ns <= job->now_ns)
        timer->real_ns = job->now_ns + 1;
}

HG_INLINE bool is_exact(const struct job *job) {
    return job->form & GIVES_TIME &&
           (job->timer.clock == HG_MONOTONIC || job->timer.flags & HG_ABSOLUTE_TIME);
}

static OUT_OF_LINE s64 value_for_kernel(const struct job *job) {
    if (!is_armed(job) || is_exact(job))
        return job->timer.real_ns;
    return job->timer.real_ns - job->now_ns + (job->form & GIVES_TIME ? real_ns(HG_BOOTTIME) : 0);
}

static OUT_OF_LINE s64 give_setting(const struct job *job, s64 value_ns) {
    struct hg_time copy[2];
    store_half((word)copy, job->form, DEADLINE, value_ns);
    store_half((word)copy, job->form, INTERVAL, job->timer.real_interval_ns);
    word *args = job->call->words.args, *setting = setting_of(job);
    word address = setting[0], former = setting[1], flags = args[1];
    args[1] &= job->form & GIVES_TIME ? ~0ul : ~(word)HG_ABSOLUTE_TIME;
    setting[0] = (word)copy, setting[1] = job->form & IS_RETRY ? 0 : former;
    long result = system_call(&job->call->words);
    setting[0] = address, setting[1] = former, args[1] = flags;
    return result;
}

static OUT_OF_LINE s64 give_alarm(s64 value_ns) {
    struct hg_time copy[2] = {0};
    store_half((word)copy, form_of(HG_ITIMER, false), DEADLINE, value_ns);
    CALL(__NR_setitimer, ITIMER_REAL, (word)copy, (word)copy);
    return load_ns((word)copy, form_of(HG_ITIMER, false), DEADLINE);
}

/* A filter may not let alarm become setitimer. */
static OUT_OF_LINE s64 give_alarm_in_seconds(s64 value_ns) {
    u32 sec = CALL(__NR_alarm, hg_time_of(value_ns + HG_BILLION - 1).sec);
    return sec ? (s64)sec * HG_BILLION + HG_BILLION / 2 : 0;
}

static OUT_OF_LINE void measure_slack(struct job *job) {
    s64 taken_ns = real_ns(real_clock_of(job->timer.flags)) - job->now_ns;
    job->timer.slack_ns = hg_least(taken_ns, MOST_SLACK_NS);
}

/* The entry still holds the former setting, which may be on the other real clock. */
static OUT_OF_LINE void tell_former(struct job *job) {
    s64 now_ns = job->now_ns + job->timer.slack_ns;
    job->answer = job->form & IS_ALARM ? alarm_left_sec(job->result, now_ns, job->timer.slack_ns)
                                       : job->result;
    if (job->form & IS_ALARM || job->result || !setting_of(job)[1])
        return;
    now_ns =
        real_ns(real_clock_of(flags_of_timer(setting_of(job)[1], job->form, job->timer.name - 1)));
    s64 doubt_ns = real_ns(real_clock_of(job->timer.flags)) - job->now_ns;
    alter_setting(setting_of(job)[1], job->form, job->timer.name - 1, now_ns, doubt_ns);
}

/* False when the clocks have changed meanwhile. */
static OUT_OF_LINE bool end_setting(struct job *job) {
    struct hg_timer *entry = entry_of(job);
    job->timer.changes = entry->changes | 1;
    u32 grain_ns = kind_of(job->form) != HG_ITIMER                  ? 0
                   : job->form & IS_ALARM && state.head.is_filtered ? HG_BILLION
                                                                    : HG_NS_PER_US;
    job->timer.slack_ns = is_exact(job) ? 0 : job->timer.slack_ns + grain_ns;
    if (job->result >= 0 || job->result == -ECANCELED)
        *entry = job->timer;
    __atomic_store_n(&entry->changes, job->timer.changes + 1, __ATOMIC_SEQ_CST);
    job->form |= IS_RETRY;
    return job->mark == change_mark() || !is_armed(job);
}

/*
 * The gate leaves a timer alone while its `changes` is odd, so the clocks are looked at again
 * after that. It is not simply counted, since a handler may have jumped out of here.
 */
enum outcome set_paced_timer(struct call *call, u32 form, u32 clock) {
    struct job job = {.timer.clock = clock, .call = call, .form = form};
    if (!load_setting(&job))
        return LET_BY;
    if (is_armed(&job) && job.timer.flags & HG_ON_TRACK)
        put_on_track(&job);
    do {
        begin_setting(&job);
        if (is_armed(&job))
            finish_timing(&job, time_expiry(&job));
        s64 value_ns = value_for_kernel(&job);
        job.result = !(job.form & IS_ALARM)   ? give_setting(&job, value_ns)
                     : state.head.is_filtered ? give_alarm_in_seconds(value_ns)
                                              : give_alarm(value_ns);
        measure_slack(&job);
        if (!(job.form & IS_RETRY))
            tell_former(&job);
    } while (!end_setting(&job));
    return answer(job.call, job.form & IS_ALARM ? (long)job.answer : (s32)job.answer);
}

HOOK(alarm) {
    return has_track() ? set_paced_timer(call, form_of(HG_ITIMER, false) | IS_ALARM, HG_MONOTONIC)
                       : LET_BY;
}

HOOK(set_itimer) {
    const word *args = call->words.args;
    if (!has_track() || (u32)args[0] != ITIMER_REAL ||
        (args[1] && !can_read(call, args[1], 4 * sizeof(long))))
        return LET_BY;
    return set_paced_timer(call, form_of(HG_ITIMER, false), HG_MONOTONIC);
}
