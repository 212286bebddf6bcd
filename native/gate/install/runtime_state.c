#include "runtime_state.h"

#include "../../../bpf/hourglass.h"
#include "../../abi/board.h"
#include "../../abi/boot.h"
#include "../../abi/layout.h"
#include "../base/backoff.h"
#include "../files/board.h"
#include "../kernel/maps.h"
#include "../process/legacy.h"

u64 signpost_address(const struct target *target) {
    return vdso_end(target) - sizeof(struct hg_signpost);
}

static bool read_runtime(const struct target *target, struct runtime *runtime) {
    u64 home = 0;
    if (!PEEK_STATE(target, runtime, head, &runtime->head) ||
        runtime->head.magic != HG_RUNTIME_MAGIC ||
        !peek(target, runtime->address, &runtime->directory, sizeof(runtime->directory)))
        return false;
    peek(target, runtime->address + HG_BOARD_AT + offsetof(struct hg_board, home), &home,
         sizeof(home));
    runtime->is_ours = home == board->home;
    return true;
}

bool find_runtime(const struct target *target, struct runtime *runtime) {
    struct hg_signpost signpost = {0};
    struct hg_process now = target->process;
    struct backoff backoff = {0};
    *runtime = (struct runtime){.address = now.runtime};
    while (now.presence == HG_RUNTIME_PRESENT && now.exec_id == target->process.exec_id) {
        if (read_runtime(target, runtime))
            return true;
        if (!is_alive(target) || !pause_briefly(&backoff) || !find_process(now.pid, &now))
            break;
    }
    peek(target, signpost_address(target), &signpost, sizeof(signpost));
    runtime->address = signpost.runtime;
    if ((signpost.magic == HG_RUNTIME_MAGIC || signpost.magic == LEGACY_MAGIC) &&
        signpost.runtime && read_runtime(target, runtime))
        return true;
    *runtime = (struct runtime){0};
    return false;
}

bool turn_to_page(const struct target *target, struct runtime *runtime, u32 page) {
    u8 choice = !runtime->head.page_choice;
    runtime->head.pages[choice] = page;
    runtime->head.page_choice = choice;
    return POKE_STATE(target, runtime, head.pages[choice], &page) &&
           POKE_STATE(target, runtime, head.page_choice, &choice);
}

static bool hook_all_calls(const struct target *target, const struct runtime *runtime) {
    u8 hooked[HG_CALL_NUMBERS] = {0};
    hg_list_hooks(hooked, is_compat(target));
    hg_list_some_hooks(hooked, is_compat(target), true);
    return POKE_STATE(target, runtime, hooked, &hooked);
}

bool turn_to_track(const struct target *target, struct runtime *runtime, u32 track) {
    if (!runtime->head.track_choice && !hook_all_calls(target, runtime))
        return false;
    u8 choice = runtime->head.track_choice == 1 ? 2 : 1;
    runtime->head.tracks[choice] = track;
    runtime->head.track_choice = choice;
    return POKE_STATE(target, runtime, head.tracks[choice], &runtime->head.tracks[choice]) &&
           POKE_STATE(target, runtime, head.track_choice, &choice);
}
