/* utimensat and its older forms. The kernel is given the stamps that will read as those times. */
#include <linux/fcntl.h>

#include "../abi/stamp_choice.h"
#include "ask.h"
#include "file_times.h"
#include "reads.h"
#include "stamps.h"
#include "timespecs.h"

#define UTIME_OMIT ((1 << 30) - 2)
#define UTIME_NOW ((1 << 30) - 1)
#define NS_PER_US 1000

/* How a call gives its two times. */
struct form {
    u8 argument;
    u8 field_bytes;
    u16 unit_ns; /* Of the field after the seconds; 0 if there is none. */
};

HG_INLINE struct form form_of(u32 name, bool is_older) {
    return (struct form){name == HG_CALL_utime || name == HG_CALL_utimes ? 1 : 2,
                         timespec_bytes(is_older) / 2,
                         name == HG_CALL_utime       ? 0
                         : name == HG_CALL_utimensat ? 1
                                                     : NS_PER_US};
}

HG_INLINE word bytes_of_one(struct form form) {
    return form.field_bytes * (form.unit_ns ? 2 : 1);
}

/* The kernel copies the times before it looks for the file, so it is asked for one that is none. */
static OUT_OF_LINE bool is_readable(const struct call *call, struct form form) {
    struct words words = call->words;
    if (is_surely_readable(call, words.args[form.argument], 2 * bytes_of_one(form)))
        return true;
    if (words.args[form.argument - 1])
        words.args[form.argument - 1] = (word)&state.zeros;
    else if (form.argument == 2)
        words.args[0] = -1;
    words.args[3] &= ~AT_EMPTY_PATH;
    return system_call(&words) != -EFAULT;
}

HG_INLINE bool is_a_time(const struct hg_time *time) {
    return (u64)time->nsec < HG_BILLION;
}

/* False for one that the kernel would refuse. */
static bool load_time(word address, struct form form, struct hg_time *time) {
    long fraction = form.unit_ns ? *(const long *)(address + form.field_bytes) : 0;
    time->sec = form.field_bytes == sizeof(s32) ? *(const s32 *)address : *(const s64 *)address;
    if (form.unit_ns == NS_PER_US && (word)fraction >= HG_BILLION / NS_PER_US)
        return false;
    time->nsec = fraction * form.unit_ns;
    return is_a_time(time) || time->nsec == UTIME_NOW || time->nsec == UTIME_OMIT;
}

HG_INLINE void store_time(word address, struct form form, struct hg_time time) {
    if (form.unit_ns == NS_PER_US)
        time.nsec = (u32)time.nsec / NS_PER_US;
    if (form.unit_ns)
        store_timespec(address, form.field_bytes == sizeof(s32), time);
    else
        *(long *)address = time.sec;
}

HG_INLINE struct hg_time time_in(const struct hg_moment *moment) {
    return (struct hg_time){moment->sec, moment->nsec};
}

/*
 * Turns a time into its stamp. True when that is only the next best, and `pin` holds what to ask
 * for; it comes with the real time in it. `grain_ns` is the finest stamp that can be stored.
 */
static OUT_OF_LINE bool choose_stamp(struct hg_time *time, u32 grain_ns, struct hg_moment *pin) {
    struct hg_lens lens;
    struct view view;
    u64 pinned_ns;
    pin->sec = time->sec, pin->nsec = time->nsec;
    do {
        view = look_at_files(&lens);
        *time = time_in(pin);
        pinned_ns = hg_choose_stamp(&lens, NOW(pin->real_ns), time);
    } while (view.version != version_of(view.page));
    if ((u32)time->nsec % grain_ns)
        *time = hg_plain_stamp(&lens, time_in(pin));
    if (!pinned_ns || grain_ns > 1)
        return false;
    pin->real_ns = pinned_ns;
    if (!hg_pin_at(&lens, pinned_ns, lens.owner))
        return true;
    *time = hg_time_of(pinned_ns);
    return false;
}

/* Only the newest form can store any stamp. */
static OUT_OF_LINE long set_finely(const struct call *call, u32 name,
                                   const struct hg_time *stamps) {
    const word *args = call->words.args;
    bool has_folder = name == HG_CALL_utimensat || name == HG_CALL_futimesat;
    return CALL(HG_NUMBER(utimensat, HG_IS_COMPAT), has_folder ? args[0] : (word)AT_FDCWD,
                args[has_folder], (word)stamps, name == HG_CALL_utimensat ? args[3] : 0);
}

/* With no way back to us, the copy has to stay where signals leave it alone. */
static OUT_OF_LINE enum outcome set_as_called(struct call *call, struct form form,
                                              const struct hg_time *stamps) {
    struct hg_time copy[2];
    word *argument = &call->words.args[form.argument], given = *argument;
    *argument = (word)copy;
#if !HG_IS_COMPAT
    if (call->site_flags & HG_SITE_IN_PLACE)
        *argument = (word)call->red_zone;
#endif
    for (u32 which = 0; which < 2; which++)
        store_time(*argument + which * bytes_of_one(form), form, stamps[which]);
    if (*argument != (word)copy)
        return LET_BY;
    long result = system_call(&call->words);
    *argument = given;
    return answer(call, result);
}

HOOK(set_stamps) {
    struct form form = form_of(name, is_older);
    word address = call->words.args[form.argument];
    struct hg_time times[2];
    struct hg_ask question;
    if (!address || !alters_file_times() || !is_readable(call, form) ||
        !load_time(address, form, &times[0]) ||
        !load_time(address + bytes_of_one(form), form, &times[1]))
        return LET_BY;
    bool keeps_form = state.head.is_filtered || call->site_flags & HG_SITE_IN_PLACE;
    u32 grain_ns = keeps_form ? form.unit_ns ?: HG_BILLION : 1;
    for (struct hg_time *time = times; time < times + 2; time++) {
        question = (struct hg_ask){.kind = HG_ASK_PIN, .moment.real_ns = real_ns(HG_REALTIME)};
        if (is_a_time(time) && choose_stamp(time, grain_ns, &question.moment) && is_safe_to_ask() &&
            put_question(&question) == HG_DONE)
            *time = hg_time_of(question.moment.real_ns);
    }
    return keeps_form ? set_as_called(call, form, times)
                      : answer(call, set_finely(call, name, times));
}
