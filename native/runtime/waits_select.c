/* select, pselect6 and ppoll, which write the time that is left over their timeout. */
#include "../abi/deadlines.h"
#include "fd_sets.h"
#include "waits_on_track.h"

#define NS_PER_US 1000
#define US_PER_SEC 1000000
#define SELECT_ARGUMENTS 5
#define TOO_MANY_DESCRIPTORS -1

struct form {
    u8 argument; /* The one that points to the timeout. */
    bool is_older, is_timeval, is_ppoll, keeps_sets;
    bool has_written_copy; /* The kernel has, so the personality is not STICKY_TIMEOUTS. */
};

HG_INLINE bool load_length(word address, struct form form, struct hg_time *length) {
    const long *timeval = (const long *)address;
    if (!form.is_timeval)
        return load_timespec(address, form.is_older, length);
    *length = (struct hg_time){(u64)timeval[0] + timeval[1] / US_PER_SEC,
                               timeval[1] % US_PER_SEC * NS_PER_US};
    return length->sec >= 0 && length->nsec >= 0;
}

HG_INLINE void store_length(word address, struct form form, struct hg_time length) {
    if (form.is_timeval)
        length.nsec = (u32)length.nsec / NS_PER_US;
    store_timespec(address, form.is_older, length);
}

HG_INLINE void store_sleep(word address, struct form form, s64 ns) {
    store_length(address, form, hg_time_of(form.is_timeval ? ns + NS_PER_US - 1 : ns));
}

HG_INLINE bool is_nothing(word address, struct form form) {
    struct hg_time length;
    return load_length(address, form, &length) && !length.sec && !length.nsec;
}

/* Enough of a timeout to tell that the kernel has written it. */
HG_INLINE word digest_of(word address, struct form form) {
    const word *words = (const word *)address;
    return words[0] + words[HG_IS_COMPAT && !form.is_older ? 2 : 1];
}

/* It does not if that is read-only. It is asked by a call that fails, and that writes all the same.
 */
static OUT_OF_LINE bool kernel_would_write(struct call *call, word *args, struct form form) {
    word address = args[form.argument], *count = &args[form.is_ppoll ? 1 : 0], asked = *count;
    if (form.has_written_copy && is_surely_readable(call, address, timespec_bytes(form.is_older)))
        return true;
    word before = digest_of(address, form);
    *count = TOO_MANY_DESCRIPTORS;
    system_call(&call->words);
    *count = asked;
    return digest_of(address, form) != before;
}

static OUT_OF_LINE enum outcome let_by(const struct call *call, struct form form) {
    if (form.keeps_sets)
        drop_fd_sets(call);
    return LET_BY;
}

static OUT_OF_LINE enum outcome select_on_track(struct call *call, word *args, struct form form) {
    args = HG_IS_COMPAT ? args : call->words.args; /* That spares a word of stack. */
    word address = args[form.argument];
    struct hg_wait wait;
    struct hg_time copy;
    long result;
    if (!load_length(address, form, &wait.deadline) || !begin_wait(call, &wait))
        return let_by(call, form);
    if (call->site_flags & HG_SITE_IN_PLACE) {
        if (place_in_red_zone(call, form.argument)) {
            s64 ns = time_to_sleep_once(&wait);
            store_sleep(args[form.argument], form, ns);
        }
        return let_by(call, form);
    }
    args[form.argument] = (word)&copy;
    for (;;) {
        store_sleep((word)&copy, form, time_to_sleep(&wait));
        word before = digest_of((word)&copy, form);
        result = block_for(call, &wait);
        if (result == -HG_WAIT_AGAIN)
            continue;
        form.has_written_copy |= digest_of((word)&copy, form) != before;
        if (result || !time_to_sleep(&wait))
            break;
        if (form.keeps_sets)
            restore_fd_sets(call, args);
    }
    args[form.argument] = address;
    if (form.keeps_sets)
        drop_fd_sets(call);
    end_wait(&wait);
    if (kernel_would_write(call, args, form))
        store_length(address, form, wait.deadline);
    return answer(call, result);
}

HG_INLINE enum outcome select_with(struct call *call, word *args, struct form form) {
    word address = args[form.argument];
    if (!address || !can_read(call, address, timespec_bytes(form.is_older)))
        return LET_BY;
    if (is_nothing(address, form) && !(call->site_flags & HG_SITE_TAKEN_OVER))
        return LET_BY;
    form.keeps_sets = !form.is_ppoll && (s32)args[0] > 0;
    if (form.keeps_sets)
        keep_fd_sets(call, args);
    return select_on_track(call, args, form);
}

/* i386's first select takes its arguments through a pointer. */
HG_INLINE enum outcome select_indirectly(struct call *call, struct form form) {
    word address = call->words.args[0], args[SELECT_ARGUMENTS];
    if (!can_read(call, address, sizeof(args)))
        return LET_BY;
    for (u32 index = 0; index < SELECT_ARGUMENTS; index++)
        args[index] = ((const word *)address)[index];
    call->words.args[0] = (word)args;
    enum outcome outcome = select_with(call, args, form);
    call->words.args[0] = address;
    return outcome;
}

HOOK(select) {
    if (!has_track() || !hg_is_timed(name, call->words.args))
        return LET_BY;
    struct form form = {name == HG_CALL_ppoll ? 2 : 4,
                        is_older,
                        name == HG_CALL_select || name == HG_CALL_old_select,
                        name == HG_CALL_ppoll,
                        false,
                        false};
    if (HG_IS_COMPAT && name == HG_CALL_old_select)
        return select_indirectly(call, form);
    return select_with(call, call->words.args, form);
}
