#include "proc_uptime.h"

#include "annex.h"
#include "proc_text.h"
#include "uptime.h"

#define FIGURE_BYTES 20 /* 19 digits of ticks, and the point. */

/* By the call that the program made, which its filter allows. */
static OUT_OF_LINE long read_whole(const struct call *call, u32 name, u8 *text) {
    struct piece piece = {text, UPTIME_TEXT_BYTES};
    struct words words = call->words;
    words.args[1] = is_vector(name) ? (word)&piece : (word)text;
    words.args[2] = is_vector(name) ? 1 : piece.bytes;
    if (is_positioned(call, name))
        words.args[3] = words.args[4] = 0;
    return system_call(&words);
}

/* Gives the new length. The second figure is the processors' idle time, which stays real. */
static OUT_OF_LINE u32 replace_first_figure(u8 *text, u32 bytes, u64 ticks) {
    u8 backwards[UPTIME_TEXT_BYTES];
    u32 blank_at = 0, count = 0, low;
    while (blank_at < bytes && text[blank_at] != ' ')
        blank_at++;
    if (blank_at == bytes || bytes - blank_at > UPTIME_TEXT_BYTES - FIGURE_BYTES)
        return bytes;
    while (bytes > blank_at)
        backwards[count++] = text[--bytes];
    ticks = hg_divide_by_billion(ticks, &low);
    for (u32 place = 0; place < 3 || low || ticks; place++, low /= 10) {
        if (place == 2)
            backwards[count++] = '.';
        if (place && place % 9 == 0)
            ticks = hg_divide_by_billion(ticks, &low);
        backwards[count++] = '0' + low % 10;
    }
    for (u32 at = 0; at < count; at++)
        text[at] = backwards[count - 1 - at];
    return count;
}

HG_INLINE u8 *text_of(const struct hg_watched_file *file) {
    return annex()->uptime_texts[file - state.watched_files.all];
}

HG_INLINE s64 offset_of(const struct call *call, u32 name, const struct hg_watched_file *file) {
    const word *args = call->words.args;
    return !is_positioned(call, name) ? file->scan.held_from
           : HG_IS_COMPAT             ? (s64)((u64)args[4] << 32 | args[3])
                                      : (s64)args[3];
}

HG_INLINE enum outcome read_on(struct call *call, u32 name, struct hg_watched_file *file,
                               const u8 *text, u32 bytes) {
    s64 offset = offset_of(call, name, file);
    long result = offset < bytes ? hand_over(call, name, text + offset, bytes - offset) : 0;
    if (result > 0 && !is_positioned(call, name))
        file->scan.held_from = offset + result;
    return answer(call, result);
}

/* From a text of its own, since threads may share a descriptor for pread. */
static OUT_OF_LINE enum outcome read_anew(struct call *call, u32 name, struct hg_watched_file *file,
                                          u64 ticks) {
    u8 text[UPTIME_TEXT_BYTES];
    long bytes = read_whole(call, name, text);
    if (bytes <= 0)
        return answer(call, bytes);
    bytes = replace_first_figure(text, bytes, ticks);
    for (long at = 0; at < bytes; at++)
        text_of(file)[at] = text[at];
    file->scan.progress = bytes;
    if (!is_positioned(call, name) || file->scan.held_to)
        file->scan.held_to = bytes;
    return read_on(call, name, file, text, bytes);
}

/* `progress` is the length of the text, also after a pread, which leaves the place as it is. */
enum outcome read_uptime(struct call *call, u32 name, struct hg_watched_file *file) {
    s64 offset = offset_of(call, name, file);
    if (offset < 0)
        return LET_BY;
    if (is_positioned(call, name) ? offset && file->scan.progress : file->scan.held_to)
        return read_on(call, name, file, text_of(file), file->scan.progress);
    return read_anew(call, name, file, steady_ticks(HG_BOOTTIME));
}

/* The kernel makes the move too, so that it fails as it would. A move to the start renews the text.
 */
enum outcome seek_in_uptime(struct call *call, bool is_wide, struct hg_scan *scan) {
    struct words words = call->words;
    word *args = words.args, *origin = &args[is_wide ? 4 : 2];
    if (!scan->held_to || (u32)*origin > FROM_HERE)
        return LET_BY;
    s64 offset = offset_sought(args, is_wide) + ((u32)*origin == FROM_HERE ? scan->held_from : 0);
    *origin = FROM_START;
    args[1] = is_wide ? (u64)offset >> 32 : (u64)offset;
    args[2] = is_wide ? (u64)offset : args[2];
    long result = system_call(&words);
    if (!has_failed(result)) {
        scan->held_from = offset < scan->held_to ? offset : scan->held_to;
        scan->held_to = offset ? scan->held_to : 0;
    }
    return answer(call, result);
}
