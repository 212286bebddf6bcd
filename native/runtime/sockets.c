#include "sockets.h"

#include "packets.h"
#include "socket_waits.h"
#include "timespecs.h"
#include "track_sleep.h"

#define NOT_MADE -HG_WAIT_AGAIN

/* recvmmsg's own timeout. The kernel looks at that only after each message, and then writes it. */
static OUT_OF_LINE bool has_time_left(const struct call *call, struct transfer *transfer,
                                      const struct hg_time *deadline) {
    struct hg_time *left = &transfer->wait.deadline;
    *left = *deadline, transfer->wait.clock = HG_MONOTONIC;
    if (deadline->sec < HG_NEVER_SEC)
        end_wait(&transfer->wait);
    store_timespec(call->words.args[BATCH_TIMEOUT_ARGUMENT], transfer->is_older, *left);
    return left->sec || left->nsec;
}

HG_INLINE bool has_batch_timeout(const struct call *call, u32 name) {
    return name == HG_CALL_recvmmsg && call->words.args[BATCH_TIMEOUT_ARGUMENT];
}

/* Leaves the deadline in the note. False for a timeout that the kernel will refuse. */
static OUT_OF_LINE bool begin_batch_wait(struct call *call, struct transfer *transfer) {
    word address = call->words.args[BATCH_TIMEOUT_ARGUMENT];
    if (!can_read(call, address, timespec_bytes(transfer->is_older)) ||
        !load_timespec(address, transfer->is_older, &transfer->wait.deadline))
        return false;
    word flags = call->site_flags; /* An expiry that the gate has found is the socket's. */
    call->site_flags &= ~(word)HG_SITE_TAKEN_OVER;
    begin_wait(call, &transfer->wait);
    call->site_flags = flags;
    return true;
}

/* Each message has all of the socket's timeout. One that is sent in part ends the batch. */
HG_INLINE long make_batch(struct call *call, u32 name, bool is_older) {
    struct transfer transfer = {.name = name, .is_older = is_older};
    if (!(u32)call->words.args[2] ||
        (has_batch_timeout(call, name) && !begin_batch_wait(call, &transfer)))
        return NOT_MADE;
    struct hg_time deadline = transfer.wait.deadline;
    do {
        plan_transfer(call, &transfer);
        long result = make_transfer(call, &transfer);
        if (has_failed(result))
            return transfer.index ?: result;
        transfer.done = result;
        bool is_cut = name == HG_CALL_sendmmsg && has_rest(call, &transfer);
        transfer.index++;
        if (is_cut || (has_batch_timeout(call, name) && !has_time_left(call, &transfer, &deadline)))
            break;
    } while (transfer.index < (u32)call->words.args[2] && transfer.index < MOST_PIECES);
    return transfer.index;
}

HG_INLINE long make_one(struct call *call, u32 name) {
    struct transfer transfer = {.name = name};
    if (!plan_transfer(call, &transfer))
        return NOT_MADE;
    long result = make_transfer(call, &transfer);
    if (is_accept(name) && !has_failed(result))
        pass_on_timeouts(call->words.args[0], result);
    return result;
}

HG_INLINE enum outcome conclude(struct call *call, u32 name, long result) {
    return result == NOT_MADE ? receive_stamped(call, name)
                              : answer_with_stamps(call, name, result);
}

static OUT_OF_LINE enum outcome time_receiving_batch(struct call *call, bool is_older) {
    return conclude(call, HG_CALL_recvmmsg, make_batch(call, HG_CALL_recvmmsg, is_older));
}

static OUT_OF_LINE enum outcome time_sending_batch(struct call *call) {
    return conclude(call, HG_CALL_sendmmsg, make_batch(call, HG_CALL_sendmmsg, false));
}

static OUT_OF_LINE enum outcome time_one(struct call *call, u32 name) {
    return conclude(call, name, make_one(call, name));
}

enum outcome time_transfer(struct call *call, u32 name, bool is_older) {
    return name == HG_CALL_recvmmsg   ? time_receiving_batch(call, is_older)
           : name == HG_CALL_sendmmsg ? time_sending_batch(call)
                                      : time_one(call, name);
}

HG_INLINE bool is_timed(const struct call *call, u32 name) {
    return (has_batch_timeout(call, name) && has_track() && can_block(call)) ||
           may_time_out(call, call->words.args[0], direction_of(name));
}

HOOK(transfer) {
    return is_timed(call, name) ? time_transfer(call, name, is_older) : LET_BY;
}

HOOK(set_option) {
    if (!has_track() || !is_timeout_option(call->words.args))
        return LET_BY;
    long result = system_call(&call->words);
    if (!result)
        note_option(call->words.args);
    return answer(call, result);
}

#if HG_IS_COMPAT

struct unpacked {
    u8 name, argument_count;
    u16 number;
};

#define UNPACKED(name, count)                                                                      \
    { HG_CALL_##name, count, __NR_##name }

static const struct unpacked unpacked_calls[] = {
    [SOCKETCALL_CONNECT] = UNPACKED(connect, 3),
    [SOCKETCALL_ACCEPT] = UNPACKED(accept4, 3),
    [SOCKETCALL_SEND] = UNPACKED(sendto, 4),
    [SOCKETCALL_RECV] = UNPACKED(recvfrom, 4),
    [SOCKETCALL_SENDTO] = UNPACKED(sendto, 6),
    [SOCKETCALL_RECVFROM] = UNPACKED(recvfrom, 6),
    [SOCKETCALL_SETSOCKOPT] = UNPACKED(setsockopt, 5),
    [SOCKETCALL_SENDMSG] = UNPACKED(sendmsg, 3),
    [SOCKETCALL_RECVMSG] = UNPACKED(recvmsg, 3),
    [SOCKETCALL_ACCEPT4] = UNPACKED(accept4, 4),
    [SOCKETCALL_RECVMMSG] = UNPACKED(recvmmsg, 5),
    [SOCKETCALL_SENDMMSG] = UNPACKED(sendmmsg, 4),
};

/* Makes the call that a socketcall stands for, which a filter might not allow. */
static OUT_OF_LINE enum outcome time_socketcall(struct call *call) {
    const struct words made = call->words;
    const word *args = (const word *)made.args[1];
    if (!has_track() || state.head.is_filtered || made.args[0] >= HG_COUNT(unpacked_calls))
        return LET_BY;
    struct unpacked unpacked = unpacked_calls[made.args[0]];
    if (!unpacked.name || !can_read(call, (word)args, unpacked.argument_count * sizeof(word)))
        return LET_BY;
    call->words.number = unpacked.number;
    for (u32 index = 0; index < HG_COUNT(made.args); index++)
        call->words.args[index] = index < unpacked.argument_count ? args[index] : 0;
    enum outcome outcome = unpacked.name == HG_CALL_setsockopt
                               ? hook_set_option(call, unpacked.name, true)
                               : hook_transfer(call, unpacked.name, true);
    long result = call->words.number;
    call->words = made;
    return outcome == ANSWERED ? answer(call, result) : LET_BY;
}

#else

HG_INLINE enum outcome time_socketcall(struct call *call) {
    return (void)call, LET_BY;
}

#endif

HOOK(receive) {
    if (HG_IS_COMPAT && name == HG_CALL_socketcall)
        return time_socketcall(call) ?: receive_stamped(call, name);
    return is_timed(call, name) ? time_transfer(call, name, is_older) : receive_stamped(call, name);
}
