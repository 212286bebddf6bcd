#include "socket_timeouts.h"

#include "../arch/x86/runtime/socket_numbers.h"

#define MILLISECOND_US 1000
#define MICROSECOND_NS 1000
#define LONGEST_MS 0xffffffffu

/* The second field is in microseconds. */
static OUT_OF_LINE long ask_timeout(u32 descriptor, enum direction direction,
                                    struct hg_time *length) {
    u32 bytes = sizeof(*length);
    return CALL(__NR_getsockopt, descriptor, SOCKET_LEVEL, OPTION_TIMEOUT + direction, (word)length,
                (word)&bytes);
}

HG_INLINE u32 whole_ms(s64 sec, u32 us) {
    return sec < 0 ? 0
           : sec >= LONGEST_MS / 1000
               ? LONGEST_MS
               : (u32)sec * 1000 + (us + MILLISECOND_US - 1) / MILLISECOND_US;
}

bool look_for_timeout(u32 descriptor, enum direction direction) {
    struct known_descriptor found = {.found_at = timeouts_mark()};
    struct known_descriptor *known = known_descriptor(descriptor);
    struct hg_time length;
    if (state.head.is_filtered)
        return false;
    for (u32 way = RECEIVING; way <= SENDING && found.found_at != NOT_A_SOCKET; way++) {
        long result = ask_timeout(descriptor, way, &length);
        if (result == -ENOTSOCK)
            found.found_at = NOT_A_SOCKET;
        else if (result)
            return false;
        else
            found.lengths_ms[way] = whole_ms(length.sec, length.nsec);
    }
    if (known) {
        known->lengths_ms[RECEIVING] = found.lengths_ms[RECEIVING];
        known->lengths_ms[SENDING] = found.lengths_ms[SENDING];
        BARRIER();
        known->found_at = found.found_at;
    }
    return found.lengths_ms[direction];
}

bool find_timeout(u32 descriptor, enum direction direction, struct hg_time *length) {
    if (state.head.is_filtered) {
        const struct known_descriptor *known = known_descriptor(descriptor);
        u32 ms = known ? known->lengths_ms[direction] : 0;
        *length = (struct hg_time){ms / 1000, ms % 1000 * MILLISECOND_US};
    } else if (ask_timeout(descriptor, direction, length)) {
        return false;
    }
    length->nsec *= MICROSECOND_NS;
    return length->sec || length->nsec;
}

/* The kernel is asked again if it can be: not every kind of listener hands its timeouts down. */
void pass_on_timeouts(u32 from, u32 to) {
    const struct known_descriptor *original = known_descriptor(from);
    forget_descriptor(to);
    if (has_track() && state.head.is_filtered && original && known_descriptor(to))
        *known_descriptor(to) = *original;
}

bool is_timeout_option(const word *args) {
    u32 option = args[2] & ~(u32)SENDING;
    return (u32)args[1] == SOCKET_LEVEL &&
           (option == OPTION_OLDER_TIMEOUT || option == OPTION_TIMEOUT);
}

void note_option(const word *args) {
    struct known_descriptor *known = known_descriptor(args[0]);
    const long *older = (const long *)args[3];
    const struct hg_time *newer = (const struct hg_time *)args[3];
    __atomic_add_fetch(&annex()->timeouts_set, 1, __ATOMIC_SEQ_CST);
    if (!known)
        return;
    known->lengths_ms[args[2] & SENDING] = (u32)args[2] < OPTION_TIMEOUT
                                               ? whole_ms(older[0], older[1])
                                               : whole_ms(newer->sec, newer->nsec);
    known->found_at = timeouts_mark() - 2;
}

u32 socket_option(u32 descriptor, u32 option) {
    u64 value = 0;
    u32 bytes = sizeof(value);
    CALL(__NR_getsockopt, descriptor, SOCKET_LEVEL, option, (word)&value, (word)&bytes);
    return value;
}
