/* The calls that take text from a watched file, or move about in it. */
#include "blocking.h"
#include "boot_time.h"
#include "cancellation.h"
#include "ipc_tables.h"
#include "proc_uptime.h"
#include "sockets.h"
#include "steady.h"
#include "watching.h"

/* The scan is a copy, since threads may share a descriptor for pread. */
static OUT_OF_LINE enum outcome read_dates(struct call *call, u32 name,
                                           struct hg_watched_file *file) {
    long result = block_until_done(call);
    if (has_failed(result))
        return answer(call, result);
    struct reading reading = {.call = call,
                              .pieces = pieces_of(call, name),
                              .bytes = result,
                              .is_vector = is_vector(name),
                              .is_positioned = is_positioned(call, name)};
    /* A table's fields are counted, which cannot go on from some other offset. */
    bool goes_on = file->kind == HG_PROC_STAT || !reading.is_positioned;
    if (goes_on)
        reading.scan = file->scan;
    if (file->kind == HG_PROC_STAT)
        show_boot_time(&reading);
    else
        show_ipc_times(&reading, file->kind);
    if (goes_on)
        file->scan = reading.scan;
    return answer(call, reading.bytes);
}

/* A short read, as the kernel's own are at the end of each page of a table. */
static OUT_OF_LINE enum outcome hand_over_held(struct call *call, u32 name, struct hg_scan *scan) {
    u32 from = scan->held_from, to = scan->held_to;
    if (from >= to)
        return LET_BY;
    long bytes = hand_over(call, name, scan->digits + from, to - from);
    from += bytes > 0 ? bytes : 0;
    scan->held_from = from < to ? from : 0, scan->held_to = from < to ? to : 0;
    return answer(call, bytes);
}

HG_INLINE struct hg_watched_file *file_of(const struct call *call, u32 argument) {
    struct hg_watched_file *file = find_watched(call->words.args[argument]);
    return file && !(call->site_flags & HG_SITE_IN_PLACE) && is_in_proc(file) ? file : NULL;
}

HG_INLINE bool has_own_dates(void) {
    return is_on_private_clock() || has_track();
}

HOOK(read) {
    struct hg_watched_file *file = has_watched() ? file_of(call, 0) : NULL;
    if (!file && (name == HG_CALL_read || name == HG_CALL_readv) &&
        may_time_out(call, call->words.args[0], RECEIVING))
        return time_transfer(call, name, false);
    if (!file)
        return name == HG_CALL_read ? read_timer(call) : LET_BY;
    if (file->kind == HG_PROC_UPTIME)
        return read_uptime(call, name, file);
    if (file->scan.held_to && !is_positioned(call, name))
        return hand_over_held(call, name, &file->scan);
    return has_own_dates() ? read_dates(call, name, file) : LET_BY;
}

/* The kernel is ahead of the program by what is held. */
static OUT_OF_LINE enum outcome seek_in_table(struct call *call, bool is_wide,
                                              struct hg_scan *scan) {
    struct words words = call->words;
    word *args = words.args;
    s64 offset = offset_sought(args, is_wide);
    u32 held = scan->held_to - scan->held_from;
    bool is_relative = (u32)args[is_wide ? 4 : 2] == FROM_HERE, stays = is_relative && !offset;
    if (is_relative && !stays) {
        args[1] = is_wide ? ((u64)offset - held) >> 32 : (u64)offset - held;
        args[2] = is_wide ? (u64)offset - held : args[2];
    }
    long result = system_call(&words);
    if (has_failed(result))
        return answer(call, result);
    if (!stays)
        *scan = (struct hg_scan){0};
    else if (is_wide)
        *(s64 *)args[3] -= held;
    else
        result -= held;
    return answer(call, result);
}

HOOK(seek) {
    struct hg_watched_file *file = file_of(call, 0);
    bool is_wide = HG_IS_COMPAT && name == HG_CALL__llseek;
    if (!file || file->kind == HG_PROC_STAT)
        return LET_BY;
    return file->kind == HG_PROC_UPTIME ? seek_in_uptime(call, is_wide, &file->scan)
                                        : seek_in_table(call, is_wide, &file->scan);
}

/* The text would pass us by. Many files in /proc give this answer, and `cat` then reads. */
HOOK(pass_on) {
    return has_own_dates() && file_of(call, name == HG_CALL_sendfile) ? answer(call, -EINVAL)
                                                                      : LET_BY;
}
