#include "expiry.h"

#include <time.h>

#include "../../abi/deadlines.h"
#include "../../now.h"
#include "../kernel/maps.h"

#define NATIVE_REMAINDER 1 /* TT_NATIVE */
#define LAST_REMAINDER_KIND 2

void look_at_sleep(struct tracee *tracee) {
    struct hg_inspection now;
    tracee->sleep = inspect(tracee->tid, &now) ? now.sleep : (struct hg_sleep){0};
    tracee->looked_ns = now_ns(CLOCK_MONOTONIC);
}

/* It errs on the late side. */
static s64 as_monotonic(s64 ns, u32 clock) {
    if (clock == HG_MONOTONIC || ns >= HG_LATEST_NS)
        return ns;
    ns -= now_ns(clock);
    return ns + now_ns(CLOCK_MONOTONIC);
}

/* Our stop is the only sleep that it may have begun since, or the timer was another call's. */
static s64 expiry_of_timer(const struct tracee *tracee, const struct hg_sleep *now) {
    const struct hg_sleep *sleep = &tracee->sleep;
    struct timespec tick;
    if (!sleep->expiry_ns || now->switches != sleep->switches + 1 || !hg_can_sleep_on(sleep->clock))
        return 0;
    clock_getres(CLOCK_MONOTONIC_COARSE, &tick);
    s64 ns = as_monotonic(sleep->expiry_ns, sleep->clock);
    if (sleep->ticks)
        ns += sleep->ticks < HG_LATEST_NS / 2 / tick.tv_nsec ? sleep->ticks * tick.tv_nsec
                                                             : HG_LATEST_NS / 2;
    return ns > tracee->looked_ns ? ns : 0;
}

/* The kernel moves a length on the real-time clock to the monotonic one, but not an alarm's. */
static u32 clock_of_sleep(u32 asked) {
    return asked == HG_REALTIME_ALARM   ? HG_REALTIME
           : asked == HG_BOOTTIME_ALARM ? HG_BOOTTIME
           : asked == HG_REALTIME       ? HG_MONOTONIC
                                        : asked;
}

static s64 expiry_of_restart(u32 name, const unsigned long *args, const union hg_restart *restart) {
    switch (name) {
    case HG_CALL_poll:
        return hg_ns_of(restart->poll.end.sec, restart->poll.end.nsec);
    case HG_CALL_nanosleep:
        return restart->sleep.expiry_ns;
    case HG_CALL_clock_nanosleep:
        return hg_can_sleep_on(args[0])
                   ? as_monotonic(restart->sleep.expiry_ns, clock_of_sleep(args[0]))
                   : 0;
    }
    return hg_is_length_wait(name, args) ? restart->futex.expiry_ns : 0;
}

/* Only the width of its timespec tells i386's two futex calls apart. A length fits either. */
static bool is_older_futex(const struct target *target, const unsigned long *args,
                           const union hg_restart *restart) {
    s32 narrow[2];
    return hg_is_length_wait(HG_CALL_futex, args) ||
           (peek(target, args[3], narrow, sizeof(narrow)) &&
            hg_ns_of(narrow[0], narrow[1]) == restart->futex.expiry_ns);
}

/* The kernel has forgotten the number of a call that it has restarted before, but not its
 * arguments. */
static u32 guess_call(const struct target *target, const unsigned long *args,
                      const union hg_restart *restart) {
    u32 older = is_compat(target) ? HG_OLDER_CALL : 0;
    if (restart->poll.descriptors == args[0] && restart->poll.has_timeout <= 1 &&
        restart->poll.count == (u32)args[1])
        return restart->poll.has_timeout ? HG_CALL_poll : HG_CALL_OTHER;
    if (args[0] >= HG_PAGE_BYTES && restart->futex.address == args[0]) {
        if (restart->futex.value != (u32)args[2] || !hg_is_timed(HG_CALL_futex, args))
            return HG_CALL_futex_wait;
        return HG_CALL_futex | (older && is_older_futex(target, args, restart) ? older : 0);
    }
    if (restart->sleep.remainder_kind > LAST_REMAINDER_KIND)
        return HG_CALL_OTHER;
    if (args[0] <= HG_TAI)
        return HG_CALL_clock_nanosleep |
               (restart->sleep.remainder_kind == NATIVE_REMAINDER ? 0 : older);
    return restart->sleep.clock == HG_MONOTONIC ? HG_CALL_nanosleep | older : HG_CALL_OTHER;
}

void find_expiry(struct tracee *tracee, const struct target *target) {
    struct hg_inspection now;
    unsigned long args[6];
    bool compat = is_compat(target);
    if (!can_restart(tracee) || !inspect(tracee->tid, &now))
        return;
    u32 number = number_of(&tracee->regs);
    get_arguments(&tracee->regs, args, compat);
    tracee->call = number == HG_NUMBER(restart_syscall, compat)
                       ? guess_call(target, args, &now.sleep.restart)
                       : hg_name_call(number, compat);
    tracee->expiry_ns =
        result_of(&tracee->regs, compat) == -HG_RESTART_BLOCK
            ? expiry_of_restart(tracee->call & ~HG_OLDER_CALL, args, &now.sleep.restart)
            : expiry_of_timer(tracee, &now.sleep);
}
