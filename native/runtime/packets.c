/* The times at which packets came and went: SO_TIMESTAMP, SIOCGSTAMP and their kin. */
#include "packets.h"

#include "../arch/x86/runtime/socket_numbers.h"
#include "../arch/x86/runtime/stamped.h"
#include "blocking.h"
#include "messages.h"
#include "stamps.h"
#include "timespecs.h"
#include "whole_seconds.h"

#define MICROSECOND_NS 1000

/* cmsghdr */
struct control {
    word bytes;
    int level, type;
    u8 data[];
};

/* A buffer that is too small cuts a stamp off at any byte. Zero stands for no stamp. */
static OUT_OF_LINE void shift_stamp(u8 *stamp, word room, u32 field_bytes, u32 unit_ns) {
    struct hg_time time = {0};
    u32 bytes = room < 2 * field_bytes ? room : 2 * field_bytes;
    u8 *fields = (u8 *)&time;
    for (u32 at = 0; at < bytes; at++)
        fields[at < field_bytes ? at : at - field_bytes + sizeof(s64)] = stamp[at];
    if (!time.sec && !time.nsec)
        return;
    if (bytes < sizeof(u32))
        time.sec |= hg_time_of(real_ns(HG_REALTIME)).sec & ~0u << 8 * bytes;
    if (bytes < field_bytes + sizeof(u32)) {
        time.sec = read_whole_seconds(time.sec);
    } else {
        time.nsec *= unit_ns;
        read_stamp(&time);
        time.nsec = (u32)time.nsec / unit_ns;
    }
    for (u32 at = 0; at < bytes; at++)
        stamp[at] = fields[at < field_bytes ? at : at - field_bytes + sizeof(s64)];
}

/* Of SO_TIMESTAMPING's three times, only the first is the system's. The last is the card's own. */
HG_INLINE void shift_control(struct control *control) {
    int type = control->type;
    bool is_older =
        type == OLDER_TIMESTAMP || type == OLDER_TIMESTAMPNS || type == OLDER_TIMESTAMPING;
    if (is_older || type == TIMESTAMP || type == TIMESTAMPNS || type == TIMESTAMPING)
        shift_stamp(control->data, control->bytes - sizeof(*control),
                    is_older ? sizeof(word) : sizeof(s64),
                    type == OLDER_TIMESTAMP || type == TIMESTAMP ? MICROSECOND_NS : 1);
}

/* The kernel has cut `control_bytes` down to what it wrote. */
HG_INLINE void shift_message(const struct message *message) {
    for (word at = 0; message->control && at + sizeof(struct control) <= message->control_bytes;) {
        struct control *control = (struct control *)(message->control + at);
        if (control->bytes < sizeof(*control) || control->bytes > message->control_bytes - at)
            return;
        at += (control->bytes + sizeof(word) - 1) & -sizeof(word);
        if (control->level == SOCKET_LEVEL)
            shift_control(control);
    }
}

/* The usual call, which is then spared the cost of returning through us. */
HG_INLINE bool surely_takes_no_control(const struct call *call) {
    const struct message *message = (const void *)call->words.args[1];
    return is_surely_readable(call, (word)message, sizeof(*message)) && !message->control_bytes;
}

HG_INLINE bool is_multiplexed(u32 name) {
    return HG_IS_COMPAT && name == HG_CALL_socketcall;
}

HG_INLINE bool takes_many(const struct call *call, u32 name) {
    return is_multiplexed(name) ? call->words.args[0] == SOCKETCALL_RECVMMSG
                                : name == HG_CALL_recvmmsg;
}

HG_INLINE bool takes_messages(const struct call *call, u32 name) {
    return takes_many(call, name) ||
           (is_multiplexed(name) ? call->words.args[0] == SOCKETCALL_RECVMSG
                                 : name == HG_CALL_recvmsg);
}

enum outcome answer_with_stamps(struct call *call, u32 name, long result) {
    const word *args = call->words.args;
    if (has_failed(result) || !takes_messages(call, name) || !is_on_private_clock())
        return answer(call, result);
    const struct message *message =
        (void *)(is_multiplexed(name) ? (const word *)args[1] : args)[1];
    for (long left = takes_many(call, name) ? result : 1; left; left--)
        shift_message(message++);
    return answer(call, result);
}

/* Whether a socket stamps is not asked: it may have been set up by another process. */
enum outcome receive_stamped(struct call *call, u32 name) {
    if (!takes_messages(call, name) || (name == HG_CALL_recvmsg && surely_takes_no_control(call)) ||
        !is_on_private_clock() || !can_block(call))
        return LET_BY;
    return answer_with_stamps(call, name, block_until_done(call));
}

enum outcome give_packet_time(struct call *call) {
    u32 request = call->words.args[1];
    bool is_older = request == OLDER_GET_STAMP || request == OLDER_GET_STAMPNS;
    if ((!is_older && request != GET_STAMP && request != GET_STAMPNS) || !is_on_private_clock() ||
        call->site_flags & HG_SITE_IN_PLACE)
        return LET_BY;
    long result = system_call(&call->words);
    if (!result)
        shift_stamp((u8 *)call->words.args[2], sizeof(struct hg_time),
                    is_older ? sizeof(word) : sizeof(s64),
                    request == OLDER_GET_STAMP || request == GET_STAMP ? MICROSECOND_NS : 1);
    return answer(call, result);
}
