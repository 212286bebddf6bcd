/* The stack that a call would have had in its hook, for one that went past it into the kernel. */
#pragma once

#include "registers.h"

/* How the gate reads the process's memory. */
struct memory {
    bool (*read)(const void *context, u64 address, void *data, size_t bytes);
    const void *context;
    bool compat;
    u64 vdso, vdso_bytes;
};

/* The words of struct call, in runtime/inside.h. */
enum {
    FRAME_NUMBER,
    FRAME_ARGS,
    FRAME_PROCESSOR_FLAGS = 7,
    FRAME_SITE_FLAGS,
    FRAME_RESUME,
    FRAME_WORDS
};

struct hook_frame {
    u64 address;
    u64 words[FRAME_WORDS];
};

/* For a thread that is just after a call instruction. False if no hook is reached from there. */
bool make_hook_frame(const struct memory *memory, const registers *regs, u32 number,
                     struct hook_frame *frame);

/* Its next instructions make the call whose number it holds. `vsyscall` is the kernel's, or 0. */
bool is_about_to_call(const struct memory *memory, const registers *regs, u64 vsyscall);
