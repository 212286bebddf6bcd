/*
 * What a runtime may ask of the gate. It asks by an mmap that cannot succeed, with the ask as its
 * address: that needs no descriptor or path, and the kernel says who asked. Asks may be repeated.
 */
#pragma once

#include "../types.h"

enum hg_ask_kind {
    HG_ASK_EXEC,        /* Trace me, for I am about to exec. */
    HG_ASK_EXEC_FAILED, /* Let me go. */
    HG_ASK_CODE,        /* Rewrite the code that I have mapped here. */
    HG_ASK_CODE_FAILED, /* Neither of us could. */
    HG_ASK_RUNTIME,     /* I cannot open your files. */
};

enum hg_answer {
    HG_NO_ANSWER,
    HG_DONE,
    HG_DO_IT_YOURSELF, /* Its plan is in the catalogue, but the gate cannot write to you. */
    HG_ANSWER_KINDS = 4
};

struct hg_ask {
    u32 kind;
    u32 token; /* A multiple of HG_ANSWER_KINDS. */
    u64 start, bytes;
};
