/* utimensat and its older forms. The kernel is given the stamps that will read as those times. */
#include <linux/fcntl.h>

#include "ask.h"
#include "file_times.h"
#include "reads.h"
#include "stamp_choice.h"
#include "timespecs.h"

#define UTIME_OMIT ((1 << 30) - 2)
#define UTIME_NOW ((1 << 30) - 1)
#define NS_PER_US 1000

/* Keeps a function's variables out of its caller's frame, which spares a goroutine's stack. */
#define APART __attribute__((noipa))

/* How a call gives its two times. */
struct form {
    u32 unit_ns; /* The finest that it can say. */
    u8 field_bytes;
    u8 argument;
    bool must_stay; /* No other call may be made in its place. */
};

/* Access, then modification. A bare array would have the compiler align the stack. */
struct times {
    struct hg_time each[2];
};

HG_INLINE struct form form_of(const struct call *call, u32 name, bool is_older) {
    return (struct form){name == HG_CALL_utime       ? HG_BILLION
                         : name == HG_CALL_utimensat ? 1
                                                     : NS_PER_US,
                         timespec_bytes(is_older) / 2,
                         name == HG_CALL_utime || name == HG_CALL_utimes ? 1 : 2,
                         state.head.is_filtered || call->site_flags & HG_SITE_IN_PLACE};
}

HG_INLINE bool has_fraction(const struct form *form) {
    return form->unit_ns < HG_BILLION;
}

HG_INLINE word bytes_of_one(const struct form *form) {
    return form->field_bytes * (1 + has_fraction(form));
}

/* The kernel copies the times before it looks for the file, so it is asked for one that is none. */
HG_INLINE bool is_readable(const struct call *call, const struct form *form) {
    struct words words = call->words;
    if (is_surely_readable(call, words.args[form->argument], 2 * bytes_of_one(form)))
        return true;
    if (words.args[form->argument - 1])
        words.args[form->argument - 1] = (word)&state.zeros;
    else if (form->argument == 2)
        words.args[0] = -1;
    words.args[3] &= ~AT_EMPTY_PATH;
    return system_call(&words) != -EFAULT;
}

HG_INLINE bool is_a_time(const struct hg_time *time) {
    return (u64)time->nsec < HG_BILLION;
}

/* False for one that the kernel would refuse. */
static bool load_time(word address, const struct form *form, struct hg_time *time) {
    long fraction = has_fraction(form) ? *(const long *)(address + form->field_bytes) : 0;
    time->sec = form->field_bytes == sizeof(s32) ? *(const s32 *)address : *(const s64 *)address;
    if ((word)fraction >= HG_BILLION / form->unit_ns &&
        (form->unit_ns > 1 || (fraction != UTIME_NOW && fraction != UTIME_OMIT)))
        return false;
    time->nsec = fraction * form->unit_ns;
    return true;
}

static APART bool load_times(const struct call *call, const struct form *form,
                             struct hg_time *times) {
    word address = call->words.args[form->argument];
    return address && alters_file_times() && is_readable(call, form) &&
           load_time(address, form, &times[0]) &&
           load_time(address + bytes_of_one(form), form, &times[1]);
}

static void store_time(word address, const struct form *form, struct hg_time time) {
    time.nsec = (u32)time.nsec / form->unit_ns;
    if (has_fraction(form))
        store_timespec(address, form->field_bytes == sizeof(s32), time);
    else
        *(long *)address = time.sec;
}

/* Only the newest form can store any stamp. */
static APART enum outcome set_finely(struct call *call, const struct form *form,
                                     const struct hg_time *stamps) {
    const word *args = call->words.args;
    word folder = form->argument == 2 ? args[0] : (word)AT_FDCWD;
    return answer(call, CALL(HG_NUMBER(utimensat, HG_IS_COMPAT), folder, args[form->argument - 1],
                             (word)stamps, form->unit_ns == 1 ? args[3] : 0));
}

static APART enum outcome set_as_called(struct call *call, const struct form *form,
                                        const struct hg_time *stamps) {
    struct times copy;
    word *argument = &call->words.args[form->argument], given = *argument;
    *argument = (word)&copy;
#if !HG_IS_COMPAT
    /* With no way back to us, the copy has to stay where signals leave it alone. */
    if (call->site_flags & HG_SITE_IN_PLACE)
        *argument = (word)call->red_zone;
#endif
    for (u32 which = 0; which < 2; which++)
        store_time(*argument + which * bytes_of_one(form), form, stamps[which]);
    if (*argument != (word)&copy)
        return LET_BY;
    long result = system_call(&call->words);
    *argument = given;
    return answer(call, result);
}

HOOK(set_stamps) {
    struct form form = form_of(call, name, is_older);
    struct times both;
    struct hg_time *times = both.each;
    struct hg_ask question;
    if (!load_times(call, &form, times))
        return LET_BY;
    for (struct hg_time *time = times; time < times + 2; time++) {
        question = (struct hg_ask){.kind = HG_ASK_PIN, .moment.real_ns = real_ns(HG_REALTIME)};
        if (is_a_time(time) &&
            choose_stamp(time, form.must_stay ? form.unit_ns : 1, &question.moment) &&
            is_safe_to_ask() && put_question(&question) == HG_DONE)
            *time = hg_time_of(question.moment.real_ns);
    }
    return form.must_stay ? set_as_called(call, &form, times) : set_finely(call, &form, times);
}
