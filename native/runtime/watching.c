#include "watching.h"

#include <asm/statfs.h>
#include <linux/close_range.h>
#include <linux/fcntl.h>
#include <linux/magic.h>

#include "socket_timeouts.h"

/* lxcfs gives a container its own /proc/stat. */
#define FUSE_MAGIC 0x65735546

HG_INLINE void hook_call(u32 name, u32 number, u32 older_number) {
    if (number != HG_NONE)
        state.hooked[number] = name;
    if (older_number != HG_NONE)
        state.hooked[older_number] = name | HG_OLDER_CALL;
}

void watch(u32 descriptor, enum hg_proc_file kind, bool has_usual_path) {
#define LIST_ROW(name, hook, argument, native, i386, older)                                        \
    if (HG_CALL_##name == HG_CALL_read || HG_IS_WATCHING_CALL(HG_CALL_##name))                     \
        hook_call(HG_CALL_##name, HG_IS_COMPAT ? i386 : native, HG_IS_COMPAT ? older : HG_NONE);
    HG_CALLS(LIST_ROW)
    for (u32 index = 0; index < HG_WATCHED_FILES; index++) {
        struct hg_watched_file *file = &state.watched_files.all[index];
        if (__sync_bool_compare_and_swap(&file->name, 0, descriptor + 1)) {
            *file = (struct hg_watched_file){descriptor + 1, kind, has_usual_path, {0}};
            return;
        }
    }
}

void stop_watching(u32 descriptor) {
    struct hg_watched_file *file = find_watched(descriptor);
    if (file)
        file->name = 0;
}

/* Under a filter there is no asking the kernel, and the path has to do. */
bool is_in_proc(struct hg_watched_file *file) {
    struct statfs system;
    bool is_so = file->has_usual_path;
    if (!state.head.is_filtered)
        is_so = !CALL(__NR_fstatfs, file->name - 1, (word)&system) &&
                (system.f_type == PROC_SUPER_MAGIC || (is_so && system.f_type == FUSE_MAGIC));
    if (!is_so)
        file->name = 0;
    return is_so;
}

/* Beforehand, since another thread can be given the number at once. */
HOOK(close) {
    stop_watching(call->words.args[0]);
    forget_descriptor(call->words.args[0]);
    return LET_BY;
}

HOOK(close_range) {
    const word *args = call->words.args;
    bool closes = !((u32)args[2] & ~CLOSE_RANGE_UNSHARE);
    for (u32 index = 0; closes && index < HG_WATCHED_FILES; index++) {
        u32 descriptor = NOW(state.watched_files.all[index].name) - 1;
        if (descriptor >= (u32)args[0] && descriptor <= (u32)args[1])
            stop_watching(descriptor);
    }
    for (u32 descriptor = args[0];
         closes && has_track() && descriptor <= (u32)args[1] && descriptor < KNOWN_DESCRIPTORS;
         descriptor++)
        forget_descriptor(descriptor);
    return LET_BY;
}

/*
 * A vfork child shares our state but not its descriptors, so its copy may be another file to the
 * parent. Under a filter only the text can show that, and only /proc/stat's does.
 */
HG_INLINE bool can_follow_copy(const struct hg_watched_file *file) {
    return file->kind == HG_PROC_STAT || !state.head.is_filtered;
}

HOOK(duplicate) {
    const word *args = call->words.args;
    u32 second = args[1];
    bool replaces = name == HG_CALL_dup2 || name == HG_CALL_dup3;
    bool copies = name == HG_CALL_fcntl ? second == F_DUPFD || second == F_DUPFD_CLOEXEC
                                        : !replaces || second != (u32)args[0];
    const struct hg_watched_file *original = find_watched(args[0]);
    if (!copies || !(has_track() || original || (replaces && find_watched(second))) ||
        call->site_flags & HG_SITE_IN_PLACE)
        return LET_BY;
    long result = system_call(&call->words);
    if (has_failed(result))
        return answer(call, result);
    stop_watching(result);
    pass_on_timeouts(args[0], result);
    if (original && can_follow_copy(original))
        watch(result, original->kind, original->has_usual_path);
    return answer(call, result);
}
