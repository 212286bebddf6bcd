/* Has a stopped thread make system calls for the gate, unseen by its filter and its handlers. */
#pragma once

#include "../../../bpf/hourglass.h"
#include "../../arch/x86/calls.h"
#include "../../arch/x86/gate/rescue_code.h"
#include "target.h"
#include "tracee.h"

struct injector {
    const struct target *target;
    struct tracee *tracee;
    u64 place, mask;
    bool is_lost; /* The thread did not come back from a call. */
    u8 covered[RESCUE_CODE_BYTES];
};

/* Hold the process's lock, and call end_injecting unless this gives a fault. */
enum hg_fault begin_injecting(struct injector *injector, const struct target *target,
                              struct tracee *tracee);
void end_injecting(struct injector *injector);

/* Gives the result, or a negative error number. */
s64 inject(struct injector *injector, u32 number, const u64 *args);

#define INJECT(injector, name, ...)                                                                \
    inject(injector, HG_NUMBER(name, is_compat((injector)->target)), (const u64[6]){__VA_ARGS__})
