#include "ring_waits.h"

#include "blocking.h"
#include "ring_duties.h"
#include "ring_times.h"
#include "timespecs.h"
#include "track_sleep.h"

/* These are newer than the oldest headers that we build with. */
#define ENTER_ABS_TIMER (1u << 5)
#define ENTER_EXT_ARG_REG (1u << 6)
#define HAS_TIMEOUT 1

#define MICROSECOND_NS 1000

/* io_uring_getevents_arg */
struct extras {
    u64 signals;
    u32 signals_bytes, least_wait_us;
    u64 timeout;
};

/* io_uring_reg_wait */
struct registered_extras {
    struct hg_time timeout;
    u32 least_wait_us, flags;
    u64 signals;
    u32 signals_bytes, spare[7];
};

struct ring_wait {
    struct hg_wait note;     /* For the first of its own deadline and those of the ring. */
    struct hg_time deadline; /* Its own; HG_NEVER_SEC for none. */
    s64 wake_ns;             /* Real and monotonic. */
    struct ring *ring;       /* Null unless we attend to its timeouts. */
    word signals;
    u32 least_wait_us;
    u8 signals_bytes, held_count;
    u8 ended; /* The ring's count, at the start. */
    u8 clock : 4;
    bool is_ahead : 1, may_be_ours : 1;
};

HG_INLINE u32 clock_of(const struct call *call, const struct ring *ring) {
    return ring && call->words.args[FLAGS] & ENTER_ABS_TIMER ? ring->wait_clock : HG_MONOTONIC;
}

/* A size that the kernel would refuse stays one. */
HG_INLINE u8 narrowed(word bytes) {
    return bytes < 0xff ? bytes : 0xff;
}

bool needs_timing(const struct call *call, const struct ring *ring) {
    const word *args = call->words.args;
    if (!(args[FLAGS] & IORING_ENTER_GETEVENTS))
        return false;
    return (ring && NOW(ring->timeout_count)) ||
           (has_track() && args[FLAGS] & IORING_ENTER_EXT_ARG && (u32)args[LEAST_COMPLETIONS]);
}

HG_INLINE bool load_registered(const struct call *call, const struct ring *ring,
                               struct ring_wait *wait) {
    word offset = call->words.args[EXTRAS];
    if (!ring || !ring->wait_area) {
        if (has_track())
            note_slip();
        return false;
    }
    const struct registered_extras *extras = (const void *)(ring->wait_area + offset);
    if (call->words.args[EXTRAS_BYTES] != sizeof(*extras) || offset % sizeof(word) ||
        offset > ring->wait_area_bytes - sizeof(*extras) ||
        !can_read(call, (word)extras, sizeof(*extras)) || extras->flags & ~HAS_TIMEOUT)
        return false;
    if (extras->flags)
        wait->deadline = extras->timeout;
    wait->signals = extras->signals, wait->signals_bytes = narrowed(extras->signals_bytes);
    wait->least_wait_us = extras->least_wait_us;
    return true;
}

HG_INLINE bool load_plain(const struct call *call, struct ring_wait *wait) {
    const struct extras *extras = (const void *)call->words.args[EXTRAS];
    if (call->words.args[EXTRAS_BYTES] != sizeof(*extras) ||
        !can_read(call, (word)extras, sizeof(*extras)))
        return false;
    word timeout = extras->timeout;
    if (timeout && !can_read(call, timeout, sizeof(struct hg_time)))
        return false;
    if (timeout)
        wait->deadline = *(const struct hg_time *)timeout;
    wait->signals = extras->signals, wait->signals_bytes = narrowed(extras->signals_bytes);
    wait->least_wait_us = extras->least_wait_us;
    return true;
}

/* False for arguments that the kernel will refuse. A least wait is also the least timeout. */
static OUT_OF_LINE bool load_extras(const struct call *call, const struct ring *ring,
                                    struct ring_wait *wait) {
    const word *args = call->words.args;
    wait->deadline = (struct hg_time){HG_NEVER_SEC, 0};
    wait->signals = args[EXTRAS], wait->signals_bytes = narrowed(args[EXTRAS_BYTES]),
    wait->least_wait_us = 0;
    if (!(args[FLAGS] & IORING_ENTER_EXT_ARG))
        return true;
    if (!(args[FLAGS] & ENTER_EXT_ARG_REG ? load_registered(call, ring, wait)
                                          : load_plain(call, wait)))
        return false;
    if (!carry_nanoseconds(&wait->deadline))
        wait->deadline = (struct hg_time){0};
    s64 least_ns = (s64)wait->least_wait_us * MICROSECOND_NS;
    if (least_ns && !(args[FLAGS] & ENTER_ABS_TIMER) &&
        (wait->deadline.sec >= HG_NEVER_SEC ||
         hg_ns_of(wait->deadline.sec, wait->deadline.nsec) < least_ns))
        wait->deadline = hg_time_of(least_ns);
    return true;
}

/* Without a track the deadline is a real one, which a first track leaves as it is. */
static OUT_OF_LINE void note_deadline(const struct call *call, struct ring_wait *wait) {
    wait->note.deadline = wait->deadline;
    if (call->words.args[FLAGS] & ENTER_ABS_TIMER || wait->deadline.sec >= HG_NEVER_SEC)
        return;
    if (has_track())
        begin_wait(call, &wait->note);
    else
        hg_add_ns(&wait->note.deadline, real_ns(HG_MONOTONIC));
}

/* As time_to_sleep, for a process without a track. */
static OUT_OF_LINE s64 real_time_to_sleep(struct hg_wait *note) {
    note->mark = change_mark();
    s64 ns = hg_ns_of(note->deadline.sec, note->deadline.nsec) - real_ns(note->clock);
    ns = ns < 0 ? 0 : state.head.is_sliced && ns > SLICE_NS ? SLICE_NS : ns;
    note->due_ns = real_ns(HG_MONOTONIC) + ns;
    return ns;
}

/* Gives the time to sleep for it. */
static OUT_OF_LINE s64 note_own_deadline(struct ring_wait *wait) {
    wait->note.deadline = wait->deadline, wait->note.clock = wait->clock;
    return has_track() ? time_to_sleep(&wait->note) : real_time_to_sleep(&wait->note);
}

static OUT_OF_LINE u32 real_least_wait_us(u32 us, s64 sleep_ns) {
    const struct hg_track *track = current_track();
    struct hg_time span = hg_time_of((u64)us * MICROSECOND_NS);
    s64 ns = has_track() ? hg_real_span(&hg_course_of(track, NOW(track->version))->line, &span)
                         : hg_ns_of(span.sec, span.nsec);
    span = hg_time_of(ns < sleep_ns ? ns : sleep_ns);
    return span.sec >= 4000 ? ~0u : span.sec * 1000000 + (u32)span.nsec / MICROSECOND_NS + 1;
}

/* `ns` is a length, or with ENTER_ABS_TIMER a deadline. */
static OUT_OF_LINE long enter_once(struct call *call, const struct ring_wait *wait, s64 ns,
                                   u32 least_wait_us) {
    word *args = call->words.args;
    word saved[] = {args[TO_SUBMIT], args[LEAST_COMPLETIONS], args[FLAGS], args[EXTRAS],
                    args[EXTRAS_BYTES]};
    struct hg_time timeout = hg_time_of(ns);
    struct extras extras = {wait->signals, wait->signals_bytes, least_wait_us, (word)&timeout};
    args[TO_SUBMIT] = 0, args[LEAST_COMPLETIONS] += wait->held_count;
    args[FLAGS] = (args[FLAGS] & ~(word)ENTER_EXT_ARG_REG) | IORING_ENTER_EXT_ARG;
    args[EXTRAS] = (word)&extras, args[EXTRAS_BYTES] = sizeof(extras);
    long result = block_for(call, &wait->note);
    for (u32 index = 0; index < HG_COUNT(saved); index++)
        args[TO_SUBMIT + index] = saved[index];
    return result;
}

static OUT_OF_LINE long sleep_for(struct call *call, const struct ring_wait *wait, s64 ns,
                                  s64 from_ns) {
    bool has_least = wait->least_wait_us && !wait->held_count;
    return enter_once(call, wait, from_ns + ns,
                      has_least ? real_least_wait_us(wait->least_wait_us, ns) : 0);
}

static OUT_OF_LINE long sleep_until_duty(struct call *call, const struct ring_wait *wait) {
    s64 ns = -real_ns(HG_MONOTONIC);
    ns = ns + wait->wake_ns < 0 ? 0 : ns + wait->wake_ns;
    return sleep_for(call, wait, ns,
                     call->words.args[FLAGS] & ENTER_ABS_TIMER ? real_ns(wait->clock) : 0);
}

/* Has the kernel post the completions that it has put off until the program's next call. */
static OUT_OF_LINE void collect_completions(const struct call *call) {
    const word *args = call->words.args;
    CALL(__NR_io_uring_enter, args[DESCRIPTOR], 0, 0,
         IORING_ENTER_GETEVENTS | (args[FLAGS] & IORING_ENTER_REGISTERED_RING));
}

/* A link timeout is completed one step after its request. */
HG_INLINE void see_to_timeouts(const struct call *call, struct ring_wait *wait) {
    wait->wake_ns = wait->note.due_ns;
    if (!wait->ring || !hold_mapped_ring(wait->ring))
        return;
    review_timeouts(wait->ring);
    if (end_due_timeouts(call, wait->ring)) {
        collect_completions(call), collect_completions(call);
        review_timeouts(wait->ring);
    }
    u32 held_count = find_duty(wait->ring, &wait->wake_ns, &wait->note);
    wait->may_be_ours |= held_count > wait->held_count;
    wait->held_count = held_count;
    release_ring(wait->ring);
}

HG_INLINE void attend_ring(struct ring_wait *wait, int change) {
    if (!wait->ring || !hold_mapped_ring(wait->ring))
        return;
    attend(wait->ring, change);
    if (change > 0)
        review_timeouts(wait->ring), wait->ended = wait->ring->ended;
    release_ring(wait->ring);
}

static OUT_OF_LINE bool may_have_woken_it(const struct ring_wait *wait) {
    return wait->note.mark != change_mark() || real_ns(HG_MONOTONIC) >= wait->wake_ns;
}

/*
 * While there is any completion the kernel gives 0, even for a timeout or an interruption. So a 0
 * is not final if we may have caused it. If the wait was over all the same, the next ends at once.
 */
HG_INLINE long keep_waiting(struct call *call, struct ring_wait *wait) {
    for (int result = -HG_WAIT_AGAIN;;) {
        wait->may_be_ours = result == -ETIME || (!result && may_have_woken_it(wait));
        wait->is_ahead = note_own_deadline(wait);
        see_to_timeouts(call, wait);
        if (wait->ring && (u8)NOW(wait->ring->ended) != wait->ended)
            return result == -EINTR ? result : 0;
        if (result != -HG_WAIT_AGAIN &&
            !(wait->is_ahead && wait->may_be_ours && (!result || result == -ETIME)))
            return result;
        report_slips();
        result = sleep_until_duty(call, wait);
    }
}

static OUT_OF_LINE long wait_as_made(struct call *call) {
    word asked = call->words.args[TO_SUBMIT];
    call->words.args[TO_SUBMIT] = 0;
    long result = block_until_done(call);
    call->words.args[TO_SUBMIT] = asked;
    return result;
}

enum outcome wait_on_ring(struct call *call, struct ring *ring) {
    struct ring_wait wait = {.ring = ring && NOW(ring->timeout_count) ? ring : NULL,
                             .clock = clock_of(call, ring)};
    long result;
    if (needs_timing(call, ring) && load_extras(call, ring, &wait)) {
        note_deadline(call, &wait);
        wait.deadline = wait.note.deadline;
        attend_ring(&wait, 1);
        result = keep_waiting(call, &wait);
        attend_ring(&wait, -1);
        report_slips();
    } else {
        report_slips();
        result = wait_as_made(call);
    }
    u32 submitted = call->words.args[TO_SUBMIT];
    return answer(call, submitted ? (long)submitted : result);
}
