#include "take_over.h"

#include <string.h>

#include "../../abi/deadlines.h"
#include "../../abi/plan.h"
#include "../../abi/wait.h"
#include "../../arch/x86/gate/hook_frames.h"
#include "../process/waiting.h"

static bool read_target(const void *target, u64 address, void *data, size_t bytes) {
    return peek(target, address, data, bytes);
}

static struct memory memory_of(const struct target *target) {
    return (struct memory){read_target, target, is_compat(target), target->process.vdso,
                           target->process.vdso_bytes};
}

static bool is_in_runtime(const struct runtime *runtime, const struct tracee *tracee) {
    return instruction_address(&tracee->regs) - runtime->address < HG_CODE_BYTES;
}

static u32 number_for(u32 call, bool compat) {
    u32 number = 0;
    while (number < HG_CALL_NUMBERS && hg_name_call(number, compat) != call)
        number++;
    return number;
}

bool has_timed_call(const struct tracee *tracee) {
    u32 name = tracee->call & ~HG_OLDER_CALL;
    unsigned long args[6];
    get_arguments(&tracee->regs, args, tracee->is_compat);
    return hg_is_wait_call(name) ? hg_is_timed(name, args) : name && tracee->expiry_ns;
}

static bool read_frame(const struct target *target, u64 address, struct hook_frame *frame) {
    u32 word_bytes = hg_word_bytes(is_compat(target));
    *frame = (struct hook_frame){.address = address};
    for (u32 index = 0; index < FRAME_WORDS; index++)
        if (!peek(target, address + index * word_bytes, &frame->words[index], word_bytes))
            return false;
    return true;
}

static bool enter_frame(const struct target *target, const struct runtime *runtime,
                        struct tracee *tracee, struct hook_frame *frame) {
    u32 word_bytes = hg_word_bytes(is_compat(target));
    u8 stack[sizeof(s64) + sizeof(frame->words)];
    u64 sp = frame->address - sizeof(s64);
    frame->words[FRAME_SITE_FLAGS] |= HG_SITE_TAKEN_OVER;
    memcpy(stack, &tracee->expiry_ns, sizeof(s64));
    for (u32 index = 0; index < FRAME_WORDS; index++)
        memcpy(stack + sizeof(s64) + index * word_bytes, &frame->words[index], word_bytes);
    if (!poke(target, sp, stack, sizeof(s64) + FRAME_WORDS * word_bytes))
        return false;
    set_stack_address(&tracee->regs, sp);
    restart_at(tracee, runtime->address + runtime->directory.taken_over);
    return true;
}

enum hg_fault take_over(const struct target *target, const struct runtime *runtime,
                        struct tracee *tracee) {
    struct memory memory = memory_of(target);
    struct hook_frame frame;
    struct waiting waiting;
    u32 name = tracee->call & ~HG_OLDER_CALL;
    if (!has_timed_call(tracee))
        return HG_NO_FAULT;
    if (find_waiting(&target->process, tracee->tid, stack_address(&tracee->regs), &waiting)) {
        /* A ring's hook has submitted by now, and has to give the count. */
        if (waiting.note || name == HG_CALL_io_uring_enter ||
            !read_frame(target, waiting.call, &frame))
            return HG_NO_FAULT;
    } else if (is_in_runtime(runtime, tracee)) {
        return HG_NO_FAULT;
    } else if (!make_hook_frame(&memory, &tracee->regs, number_for(tracee->call, memory.compat),
                                &frame)) {
        return hg_is_wait_call(name) ? HG_UNSEEN_CALL : HG_NO_FAULT;
    }
    if (frame.words[FRAME_SITE_FLAGS] & HG_SITE_IN_PLACE)
        return HG_TRACED;
    return enter_frame(target, runtime, tracee, &frame) ? HG_NO_FAULT : HG_WRITE_REFUSED;
}

bool may_be_passing_hook(const struct target *target, const struct runtime *runtime,
                         const struct tracee *tracee) {
    struct memory memory = memory_of(target);
    u32 number = result_of(&tracee->regs, memory.compat);
    if (is_in_runtime(runtime, tracee))
        return !is_in_call(&tracee->regs);
    bool is_ours =
        hg_name_call(number, memory.compat) || number == HG_NUMBER(restart_syscall, memory.compat);
    return is_ours && is_about_to_call(&memory, &tracee->regs, runtime->head.kernel[HG_VSYSCALL]);
}
