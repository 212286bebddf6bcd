/* The calls that take text from a watched file, or move about in it. */
#include <linux/random.h>

#include "blocking.h"
#include "boot_time.h"
#include "cancellation.h"
#include "ipc_tables.h"
#include "timespecs.h"
#include "watching.h"

#define FROM_HERE 1 /* SEEK_CUR */
#define MOST_PIECES 1024

HG_INLINE bool is_vector(u32 name) {
    return name != HG_CALL_read && name != HG_CALL_pread64;
}

HG_INLINE bool is_positioned(const struct call *call, u32 name) {
    return name == HG_CALL_preadv2 ? call->words.args[3] != -1ul
                                   : name == HG_CALL_pread64 || name == HG_CALL_preadv;
}

/* A buffer and its length lie in the arguments as they would in an iovec. */
HG_INLINE const struct piece *pieces_of(const struct call *call, u32 name) {
    return is_vector(name) ? (void *)call->words.args[1] : (const void *)&call->words.args[1];
}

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

/* Has the kernel write there first, so that a bad buffer gives EFAULT. */
HG_INLINE long writable_bytes(u8 *start, word bytes) {
    if (state.head.is_filtered)
        return (word)start < HG_PAGE_BYTES ? -EFAULT : (long)bytes;
    long result = CALL(__NR_getrandom, (word)start, bytes, GRND_INSECURE);
    return result > 0 || result == -EFAULT ? result : (long)bytes;
}

/* A short read, as the kernel's own are at the end of each page of a table. */
static OUT_OF_LINE enum outcome hand_over_held(struct call *call, u32 name, struct hg_scan *scan) {
    const struct piece *piece = pieces_of(call, name);
    word count = is_vector(name) ? call->words.args[2] : 1;
    for (;; piece++) {
        if (count-- - 1 >= MOST_PIECES || !can_read(call, (word)piece, sizeof(*piece)))
            return LET_BY;
        if (piece->bytes)
            break;
    }
    u32 from = scan->held_from, to = scan->held_to;
    word held = from < to ? to - from : 0;
    if (!held)
        return LET_BY;
    long bytes = writable_bytes(piece->start, held < piece->bytes ? held : piece->bytes);
    for (long index = 0; index < bytes; index++)
        piece->start[index] = scan->digits[from++];
    scan->held_from = from < to ? from : 0, scan->held_to = from < to ? to : 0;
    return answer(call, bytes);
}

HG_INLINE struct hg_watched_file *file_of(const struct call *call, u32 argument) {
    struct hg_watched_file *file = find_watched(call->words.args[argument]);
    return file && !(call->site_flags & HG_SITE_IN_PLACE) && is_in_proc(file) ? file : NULL;
}

HOOK(read) {
    struct hg_watched_file *file = has_watched() ? file_of(call, 0) : NULL;
    if (!file)
        return name == HG_CALL_read ? read_timer(call) : LET_BY;
    if (file->scan.held_to && !is_positioned(call, name))
        return hand_over_held(call, name, &file->scan);
    return is_on_private_clock() ? read_dates(call, name, file) : LET_BY;
}

/* The kernel is ahead of the program by what is held. _llseek has its offset in two words. */
static OUT_OF_LINE enum outcome seek_in_table(struct call *call, bool is_wide,
                                              struct hg_scan *scan) {
    struct words words = call->words;
    word *args = words.args;
    s64 offset = is_wide ? (s64)((u64)args[1] << 32 | args[2]) : (long)args[1];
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
    return file && file->kind != HG_PROC_STAT
               ? seek_in_table(call, HG_IS_COMPAT && name == HG_CALL__llseek, &file->scan)
               : LET_BY;
}

/* The text would pass us by. Many files in /proc give this answer, and `cat` then reads. */
HOOK(pass_on) {
    return is_on_private_clock() && file_of(call, name == HG_CALL_sendfile) ? answer(call, -EINVAL)
                                                                            : LET_BY;
}
