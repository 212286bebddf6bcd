/* Does what a call on a socket asks, as far as that can be done without blocking. */
#include <linux/fcntl.h>

#include "socket_transfer.h"
#include "timespecs.h"

/* MAX_RW_COUNT */
#define MOST_BYTES 0x7ffff000u

bool has_sound_pieces(const struct call *call) {
    const struct piece *pieces = (const void *)call->words.args[1];
    word count = call->words.args[2], lengths = 0;
    if (count > MOST_PIECES)
        return false;
    for (const struct piece *piece = pieces; count; count--, piece++) {
        bool starts_page = (word)(piece + 1) % HG_PAGE_BYTES - 1 < sizeof(*piece);
        if ((piece == pieces || starts_page) && !can_read(call, (word)piece, sizeof(*piece)))
            return false;
        lengths |= piece->bytes;
    }
    return (long)lengths > 0;
}

/* The rest of the piece in which `done` falls. A buffer and its length lie as in an iovec. */
static OUT_OF_LINE struct piece next_piece(const word *args, const struct transfer *transfer) {
    const struct piece *piece = (const void *)&args[1];
    word count = 1, at = transfer->done;
    if (takes_message(transfer->name)) {
        piece = (const void *)message_of(args, transfer)->pieces;
        count = message_of(args, transfer)->piece_count;
    } else if (takes_pieces(transfer->name)) {
        piece = (const void *)args[1], count = args[2];
    }
    for (; count && at >= piece->bytes; count--, piece++)
        at -= piece->bytes;
    if (!count)
        return (struct piece){0};
    word bytes = piece->bytes - at, room = MOST_BYTES - transfer->done;
    return (struct piece){piece->start + at, bytes < room ? bytes : room};
}

bool has_rest(const struct call *call, const struct transfer *transfer) {
    return next_piece(call->words.args, transfer).bytes;
}

/* A call that has sent something raises no SIGPIPE. */
static OUT_OF_LINE long try_piece(const word *args, const struct transfer *transfer) {
    struct piece piece =
        transfer->done ? next_piece(args, transfer) : (struct piece){(u8 *)args[1], args[2]};
    bool sends = direction_of(transfer->name) == SENDING;
    u32 flags = (message_flags(args, transfer->name) & ~MESSAGE_WAIT_FOR_ONE) | MESSAGE_DONT_WAIT |
                (sends && transfer->done ? MESSAGE_NO_SIGNAL : 0);
    return CALL(sends ? __NR_sendto : __NR_recvfrom, args[0], (word)piece.start, piece.bytes,
                flags);
}

static OUT_OF_LINE long try_pieces(const word *args, u32 name) {
    struct message message = {.pieces = args[1], .piece_count = args[2]};
    return CALL(name == HG_CALL_writev ? __NR_sendmsg : __NR_recvmsg, args[0], (word)&message,
                MESSAGE_DONT_WAIT);
}

static OUT_OF_LINE long try_own_call(const struct call *call, const struct transfer *transfer) {
    struct words words = call->words;
    words.args[flags_argument(transfer->name)] |= MESSAGE_DONT_WAIT;
    if (!is_batch(transfer->name))
        return system_call(&words);
    narrow_to_message(words.args, transfer);
    long result = system_call(&words);
    return has_failed(result) ? result : (long)message_of(call->words.args, transfer)->bytes;
}

static OUT_OF_LINE long control(u32 descriptor, u32 command, u32 flags) {
    return CALL(__NR_fcntl, descriptor, command, flags);
}

/* connect has no flag for this, but nobody else has a use for a socket that is not connected yet.
 */
static OUT_OF_LINE long try_connecting(const struct call *call) {
    u32 descriptor = call->words.args[0];
    long flags = control(descriptor, F_GETFL, 0);
    if (has_failed(flags))
        return flags;
    control(descriptor, F_SETFL, flags | O_NONBLOCK);
    long result = system_call(&call->words);
    control(descriptor, F_SETFL, flags);
    return result;
}

long try_transfer(const struct call *call, const struct transfer *transfer) {
    u32 name = transfer->name;
    if (name == HG_CALL_connect)
        return try_connecting(call);
    if (transfer->done || name == HG_CALL_read || name == HG_CALL_write)
        return try_piece(call->words.args, transfer);
    return takes_pieces(name) ? try_pieces(call->words.args, name) : try_own_call(call, transfer);
}
