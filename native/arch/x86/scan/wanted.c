#include "wanted.h"

#include "../../../abi/deadlines.h"
#include "../../../scan/file/go_table.h"
#include "../calls.h"
#include "programs.h"

#define FUTEX_OPERATION_ARGUMENT 1

#define ARGUMENT_ROW(name, hook, argument, ...) [HG_CALL_##name] = argument,
static const u16 deciding_arguments[HG_CALL_NAMES] = {HG_CALLS(ARGUMENT_ROW)};

static bool read_argument(const struct image *image, const struct constants *constants,
                          u32 argument, u32 *value) {
    static const u8 native[] = {DI, SI, DX, R10, R8, R9}, compat[] = {BX, CX, DX, SI, DI, BP};
    if (argument == HG_NONE)
        return false;
    u32 index = (image->compat ? compat : native)[argument];
    *value = constants->values[index];
    return is_known(constants, index);
}

/* A file that needs libraries leaves loading to the loader. */
static bool can_load_code(const struct image *image) {
    return !image->needs_libraries && !is_go_program(image) && !is_valgrind_tool(image);
}

static bool may_need_hook(const struct image *image, const struct constants *constants) {
    if (!is_known(constants, AX))
        return true;
    u32 call = hg_name_call(constants->values[AX], image->compat) & ~HG_OLDER_CALL, value;
    if (call == HG_CALL_OTHER)
        return false;
    if (read_argument(image, constants, deciding_arguments[call], &value) &&
        (!value || (hg_counts_milliseconds(call) && (s32)value < 0)))
        return false;
    if (call == HG_CALL_futex && read_argument(image, constants, FUTEX_OPERATION_ARGUMENT, &value))
        return hg_futex_takes_time(value);
    return call != HG_CALL_mmap || can_load_code(image);
}

/* Go maps a ring through its site for any call. */
static bool may_map_ring(const struct image *image, const struct constants *constants) {
    return hg_name_call(constants->values[AX], image->compat) == HG_CALL_mmap &&
           !is_go_program(image) && !is_valgrind_tool(image);
}

static enum need need_of(const struct image *image, const struct constants *constants) {
    if (!may_need_hook(image, constants))
        return may_map_ring(image, constants) ? NEED_HOOK_FOR_RINGS : NEED_NONE;
    u32 call = hg_name_call(constants->values[AX], image->compat) & ~HG_OLDER_CALL;
    return is_known(constants, AX) && (HG_IS_WATCHING_CALL(call) || HG_IS_SOCKET_CALL(call))
               ? NEED_HOOK_IF_ROOM
               : NEED_HOOK;
}

/* Calls may share one instruction, which leaves no constant there. So each path is judged alone. */
static enum need judge_paths(const struct disassembly *disassembly, const struct constants *all,
                             const struct line *call) {
    const struct image *image = disassembly->outline->image;
    enum need need = NEED_NONE;
    for (const struct line *line = disassembly->lines; line < disassembly->end; line++) {
        const struct constants *before = &all[line - disassembly->lines];
        bool falls_here = line + 1 == call && falls_through(&line->is);
        if (!before->visited || (line->target != call && !falls_here))
            continue;
        struct constants after = run_instruction(*before, &line->is);
        enum need by_path = !falls_here && is_branch_to_stdio_read(image, line->is.offset)
                                ? NEED_HOOK_SAVE_IN_MUSL
                                : need_of(image, &after);
        need = by_path > need ? by_path : need;
    }
    return need;
}

enum need judge_call(const struct disassembly *disassembly, const struct constants *all,
                     const struct line *call) {
    const struct image *image = disassembly->outline->image;
    const struct constants *constants = &all[call - disassembly->lines];
    u32 name = is_known(constants, AX) ? hg_name_call(constants->values[AX], image->compat)
                                       : HG_CALL_OTHER;
    if ((name == HG_CALL_write || name == HG_CALL_writev) &&
        is_glibc_message(image, call->is.offset))
        return NEED_NONE;
    enum need need = need_of(image, constants);
    return need && call->landing && !call->entry ? judge_paths(disassembly, all, call) : need;
}
