/* Which calls carry a deadline on a wall clock. */
#include <errno.h>
#include <linux/futex.h>
#include <sys/timerfd.h>

#include "../../native/abi/deadlines.h"
#include "check.h"

#define ARGS(...) ((const unsigned long[6]){__VA_ARGS__})
#define WAITS(name, ...) hg_waits_on_wall_clock(HG_CALL_##name, ARGS(__VA_ARGS__))
#define DEADLINE 0x7000

_Static_assert(HG_ABSOLUTE_TIME == TIMER_ABSTIME && HG_ABSOLUTE_TIME == TFD_TIMER_ABSTIME, "flag");
_Static_assert(HG_CANCEL_ON_SET == TFD_TIMER_CANCEL_ON_SET, "flag");

static void knows_the_clock_of_each_futex_command(void) {
    for (u32 command = 0; command < 32; command++) {
        bool may_choose = command == FUTEX_WAIT_BITSET || command == FUTEX_WAIT_REQUEUE_PI ||
                          command == FUTEX_LOCK_PI2;
        for (u32 operation = command; operation < 256; operation += FUTEX_PRIVATE_FLAG) {
            u32 on_wall = operation | FUTEX_CLOCK_REALTIME;
            CHECK(WAITS(futex, 0, operation, 0, DEADLINE) == (command == FUTEX_LOCK_PI));
            CHECK(WAITS(futex, 0, on_wall, 0, DEADLINE) ==
                  (may_choose || command == FUTEX_LOCK_PI));
            CHECK(!WAITS(futex, 0, on_wall, 0, 0));
            CHECK(hg_is_length_wait(HG_CALL_futex, ARGS(0, operation, 0, DEADLINE)) ==
                  (command == FUTEX_WAIT));
        }
    }
    CHECK(!hg_is_length_wait(HG_CALL_futex, ARGS(0, FUTEX_WAIT, 0, 0)));
    CHECK(!hg_is_length_wait(HG_CALL_futex_wait, ARGS(0, FUTEX_WAIT, 0, DEADLINE)));
}

static void check_place(u32 name, const unsigned long *args, u32 clock) {
    struct hg_place place = hg_place_of(name, args);
    CHECK(args[place.argument] == DEADLINE && place.clock == clock);
}

static void finds_the_deadline_and_its_clock(void) {
    check_place(HG_CALL_futex, ARGS(0, FUTEX_LOCK_PI, 0, DEADLINE), CLOCK_REALTIME);
    check_place(HG_CALL_mq_timedsend, ARGS(0, 0, 0, 0, DEADLINE), CLOCK_REALTIME);
    check_place(HG_CALL_mq_timedreceive, ARGS(0, 0, 0, 0, DEADLINE), CLOCK_REALTIME);
    for (u32 clock = 0; clock <= CLOCK_TAI; clock++) {
        check_place(HG_CALL_futex_waitv, ARGS(0, 0, 0, DEADLINE, clock), clock);
        check_place(HG_CALL_futex_wait, ARGS(0, 0, 0, 0, DEADLINE, clock), clock);
        check_place(HG_CALL_clock_nanosleep, ARGS(clock, TIMER_ABSTIME, DEADLINE), clock);
    }
}

static void passes_over_calls_with_no_deadline(void) {
    CHECK(!WAITS(clock_nanosleep, CLOCK_REALTIME, 0, DEADLINE));
    CHECK(!WAITS(clock_nanosleep, CLOCK_REALTIME, TIMER_ABSTIME, 0));
    for (u32 name = HG_CALL_OTHER; name < HG_CALL_NAMES; name++)
        CHECK(!hg_waits_on_wall_clock(name, ARGS(0)));
}

static void tells_an_interruption_from_an_error(void) {
    CHECK(hg_was_interrupted(-512) && hg_was_interrupted(-514) && hg_was_interrupted(-516));
    CHECK(!hg_was_interrupted(-511) && !hg_was_interrupted(-517));
    CHECK(!hg_was_interrupted(-EINTR) && !hg_was_interrupted(512));
}

int main(void) {
    knows_the_clock_of_each_futex_command();
    finds_the_deadline_and_its_clock();
    passes_over_calls_with_no_deadline();
    tells_an_interruption_from_an_error();
}
