#include "socket_waits.h"

#include <linux/fcntl.h>
#include <linux/poll.h>

#include "timespecs.h"
#include "track_sleep.h"

/* How often to try again where poll cannot tell that a call would go ahead. */
#define NAP_NS 5000000
/* The kernel's timeouts last a tick at least, so a quicker answer is from a socket that never
 * waits. */
#define SHORTEST_TIMEOUT_NS 500000
#define ACCEPT_FLAGS (O_CLOEXEC | O_NONBLOCK)
#define POLL_ARGUMENTS 4

static OUT_OF_LINE bool never_blocks(u32 descriptor) {
    return CALL(__NR_fcntl, descriptor, F_GETFL) & O_NONBLOCK;
}

HG_INLINE enum manner manner_of_receiving(const word *args, struct transfer *transfer) {
    u32 flags = message_flags(args, transfer->name);
    bool has_target = flags & MESSAGE_WAIT_FOR_ALL || socket_option(args[0], OPTION_LOW_WATER) > 1;
    if (!has_target || socket_option(args[0], OPTION_TYPE) != STREAM_SOCKET)
        return BY_TRIES;
    transfer->takes_all = (flags & (MESSAGE_WAIT_FOR_ALL | MESSAGE_PEEK)) == MESSAGE_WAIT_FOR_ALL;
    return transfer->takes_all ? BY_TRIES : WHEN_READY;
}

/* Control messages can come with any part of a stream, and only the kernel can gather them. */
HG_INLINE bool gathers_control(const struct call *call, const struct transfer *transfer) {
    const struct message *message = message_of(call->words.args, transfer);
    return takes_message(transfer->name) &&
           (!can_read(call, (word)message, offsetof(struct message, flags)) ||
            message->control_bytes);
}

static OUT_OF_LINE enum manner choose_manner(const struct call *call, struct transfer *transfer) {
    const word *args = call->words.args;
    u32 name = transfer->name, flags = message_flags(args, name);
    if (is_accept(name))
        return WHEN_READY;
    if (direction_of(name) == SENDING) {
        transfer->takes_all = name != HG_CALL_connect;
        return flags & MESSAGE_FAST_OPEN                      ? AS_MADE
               : flags & (MESSAGE_URGENT | MESSAGE_ZERO_COPY) ? WHEN_READY
                                                              : BY_TRIES;
    }
    enum manner manner = manner_of_receiving(args, transfer);
    return transfer->takes_all && gathers_control(call, transfer) ? WHEN_READY : manner;
}

static OUT_OF_LINE bool is_answered_at_once(const struct call *call,
                                            const struct transfer *transfer) {
    const word *args = call->words.args;
    u32 name = transfer->name;
    u32 hasty_flags = direction_of(name) == SENDING
                          ? MESSAGE_DONT_WAIT
                          : MESSAGE_DONT_WAIT | MESSAGE_URGENT | MESSAGE_ERROR_QUEUE |
                                (transfer->index ? MESSAGE_WAIT_FOR_ONE : 0);
    if (message_flags(args, name) & hasty_flags || (name == HG_CALL_read && (long)args[2] <= 0))
        return true;
    if (state.head.is_filtered)
        return false;
    if (is_accept(name) && ((name == HG_CALL_accept4 && (u32)args[3] & ~ACCEPT_FLAGS) ||
                            !socket_option(args[0], OPTION_LISTENS)))
        return true;
    return never_blocks(args[0]);
}

/* Later messages of a batch wait in ppoll even without a timeout: an error must stay for the next
 * call. */
bool plan_transfer(struct call *call, struct transfer *transfer) {
    transfer->done = transfer->events = transfer->has_deadline = transfer->takes_all = 0;
    transfer->manner = NO_WAIT;
    if (is_answered_at_once(call, transfer) ||
        (takes_pieces(transfer->name) && !state.head.is_filtered && !has_sound_pieces(call)))
        return false;
    transfer->has_deadline =
        find_timeout(call->words.args[0], direction_of(transfer->name), &transfer->wait.deadline) &&
        begin_wait(call, &transfer->wait);
    call->site_flags &= ~(word)HG_SITE_TAKEN_OVER; /* That expiry is good for one wait. */
    transfer->manner = AS_MADE;
    if (!state.head.is_filtered && (transfer->has_deadline || transfer->index))
        transfer->manner = choose_manner(call, transfer);
    return transfer->has_deadline;
}

HG_INLINE long block_in(const struct call *call, const struct transfer *transfer) {
    return transfer->has_deadline ? block_for(call, &transfer->wait) : block(call);
}

/* -1 without a deadline. */
HG_INLINE s64 time_left(struct transfer *transfer) {
    return transfer->has_deadline ? time_to_sleep(&transfer->wait) : -1;
}

static OUT_OF_LINE long poll_once(struct call *call, struct transfer *transfer, s64 ns, bool naps) {
    word *args = call->words.args, number = call->words.number, saved[POLL_ARGUMENTS];
    short events = direction_of(transfer->name) == SENDING ? POLLOUT : POLLIN | POLLRDHUP;
    struct pollfd socket = {naps ? -1 : (int)args[0], events, 0};
    struct hg_time length = hg_time_of(naps && (u64)ns > NAP_NS ? NAP_NS : ns);
    for (u32 index = 0; index < POLL_ARGUMENTS; index++)
        saved[index] = args[index];
    call->words.number = OWN_PPOLL;
    args[0] = (word)&socket, args[1] = 1, args[2] = ns < 0 && !naps ? 0 : (word)&length,
    args[3] = 0;
    long result = block_in(call, transfer);
    call->words.number = number;
    for (u32 index = 0; index < POLL_ARGUMENTS; index++)
        args[index] = saved[index];
    transfer->events = socket.revents;
    return result;
}

/* Another thread may close the descriptor while we wait, and its number be given to another file.
 */
static OUT_OF_LINE bool is_same_socket(const struct call *call, struct transfer *transfer) {
    u32 cookie = socket_option(call->words.args[0], OPTION_COOKIE);
    transfer->cookie = transfer->cookie ?: cookie;
    return cookie == transfer->cookie;
}

/* Another thread may set one while we wait, and only the program's own call is safe after that. */
HG_INLINE bool has_got_filter(void) {
    return NOW(state.head.is_filtered);
}

/* 0 when it is worth another look, and -EAGAIN if the deadline had come before this. */
HG_INLINE long await_socket(struct call *call, struct transfer *transfer, bool naps) {
    if (!transfer->cookie)
        is_same_socket(call, transfer);
    s64 ns = time_left(transfer);
    long result = poll_once(call, transfer, ns, naps);
    if (has_failed(result) && result != -HG_WAIT_AGAIN)
        return result;
    if (has_got_filter())
        return result > 0 || time_left(transfer) ? 0 : -EAGAIN;
    if (!is_same_socket(call, transfer))
        return -EBADF;
    return ns || result ? 0 : -EAGAIN;
}

HG_INLINE bool would_have_waited(const struct transfer *transfer, long result) {
    return result == -EAGAIN || (direction_of(transfer->name) == SENDING &&
                                 (result == -EINPROGRESS || result == -EALREADY));
}

static OUT_OF_LINE long block_once(struct call *call, struct transfer *transfer) {
    word *args = call->words.args;
    word messages = args[1], count = args[2], timeout = args[BATCH_TIMEOUT_ARGUMENT];
    if (!is_batch(transfer->name))
        return block_in(call, transfer);
    narrow_to_message(args, transfer);
    long result = block_in(call, transfer);
    args[1] = messages, args[2] = count, args[BATCH_TIMEOUT_ARGUMENT] = timeout;
    return has_failed(result) ? result : (long)message_of(args, transfer)->bytes;
}

/* The kernel has read the address, which begins with its family. */
HG_INLINE long error_on_timeout(const struct call *call, const struct transfer *transfer) {
    return transfer->name == HG_CALL_connect && *(const u16 *)call->words.args[1] != UNIX_DOMAIN
               ? -EINPROGRESS
               : -EAGAIN;
}

/* The kernel's timeout cannot be shortened, but the gate ends the call at a change. */
static OUT_OF_LINE long make_own_call(struct call *call, struct transfer *transfer) {
    for (bool is_first = true;; is_first = false) {
        s64 ns = time_left(transfer);
        if (!ns && !is_first)
            return error_on_timeout(call, transfer);
        s64 earliest_ns = transfer->wait.due_ns - ns + SHORTEST_TIMEOUT_NS;
        long result = block_once(call, transfer);
        if (result == -HG_WAIT_AGAIN)
            continue;
        if (!transfer->has_deadline || !would_have_waited(transfer, result) ||
            real_ns(HG_MONOTONIC) < earliest_ns)
            return result;
    }
}

static OUT_OF_LINE long call_when_ready(struct call *call, struct transfer *transfer) {
    while (!transfer->events && !has_got_filter()) {
        long result = await_socket(call, transfer, false);
        if (result)
            return result;
    }
    return make_own_call(call, transfer);
}

/* A try would take the socket's error, which the kernel leaves for the next call. */
HG_INLINE bool must_leave_error(const struct transfer *transfer) {
    return transfer->events & POLLERR &&
           (transfer->done ? transfer->events & POLLHUP : transfer->index);
}

/* A Unix socket starts its timeout again for each part that it sends. */
static OUT_OF_LINE void renew_deadline(const struct call *call, struct transfer *transfer) {
    u32 descriptor = call->words.args[0];
    if (direction_of(transfer->name) == SENDING &&
        socket_option(descriptor, OPTION_DOMAIN) == UNIX_DOMAIN &&
        (transfer->has_deadline = find_timeout(descriptor, SENDING, &transfer->wait.deadline)))
        begin_wait(call, &transfer->wait);
}

static OUT_OF_LINE long finish_tries(const struct call *call, struct transfer *transfer,
                                     long result) {
    if (!transfer->done)
        return result;
    if (is_batch(transfer->name))
        message_of(call->words.args, transfer)->bytes = transfer->done;
    return transfer->done;
}

/* Only a call that may block says that a socket for datagrams has been shut down. */
static OUT_OF_LINE long keep_trying(struct call *call, struct transfer *transfer) {
    for (;;) {
        long result = try_transfer(call, transfer);
        if (result > 0 && transfer->takes_all) {
            transfer->done += result, transfer->events = 0;
            if (!has_rest(call, transfer))
                return finish_tries(call, transfer, 0);
            renew_deadline(call, transfer);
            continue;
        }
        if (!would_have_waited(transfer, result))
            return finish_tries(call, transfer,
                                result == -EISCONN && transfer->cookie ? 0 : result);
        if (transfer->events & POLLRDHUP && !transfer->done)
            return make_own_call(call, transfer);
        bool is_backlogged = transfer->name == HG_CALL_connect && result == -EAGAIN;
        bool is_connecting = result != -EAGAIN;
        /* After a poll that was wrong, as on an entry in the error queue, the next would be too. */
        result = await_socket(call, transfer, is_backlogged || transfer->events);
        if (result == -EAGAIN && is_connecting)
            return -EINPROGRESS;
        if (result || must_leave_error(transfer))
            return finish_tries(call, transfer, result ?: -EAGAIN);
        if (has_got_filter())
            return transfer->done ? finish_tries(call, transfer, 0) : make_own_call(call, transfer);
    }
}

long make_transfer(struct call *call, struct transfer *transfer) {
    if (transfer->manner == BY_TRIES)
        return keep_trying(call, transfer);
    if (transfer->manner == WHEN_READY)
        return call_when_ready(call, transfer);
    return transfer->manner == AS_MADE ? make_own_call(call, transfer)
                                       : try_transfer(call, transfer);
}
