/*
 * What a runtime may ask of the gate. It asks by an mmap that cannot succeed, with the ask as its
 * address: that needs no descriptor or path, and the kernel says who asked. Asks may be repeated.
 */
#pragma once

#include "../types.h"

enum hg_ask_kind {
    HG_ASK_EXEC,        /* Trace me, for I am about to exec. `start`: I never read my track. */
    HG_ASK_EXEC_FAILED, /* Let me go. */
    HG_ASK_CODE,        /* Rewrite the code that I have mapped here. */
    HG_ASK_CODE_FAILED, /* Neither of us could. */
    HG_ASK_RUNTIME,     /* I cannot open your files. */
    HG_ASK_PIN,         /* Have this stamp read as this time: see pins.h. */
    HG_ASK_SET_CLOCK,   /* Have my clock read this time at this real moment. */
    HG_ASK_RING_FAULT,  /* A timeout of io_uring has not followed my clock. It gets no answer. */
};

enum hg_answer {
    HG_NO_ANSWER,
    HG_DONE,
    HG_DO_IT_YOURSELF, /* Its plan is in the catalogue, but the gate cannot write to you. */
    HG_REFUSED,
    HG_ANSWER_KINDS
};

/* A private time, and the real one that it belongs to. */
struct hg_moment {
    u64 real_ns;
    s64 sec;
    u32 nsec;
    u32 flags;
};

struct hg_ask {
    u32 kind;
    u32 token; /* A multiple of HG_ANSWER_KINDS. */
    union {
        struct {
            u64 start, bytes;
        };
        struct hg_moment moment;
    };
};
