/* Jumps from a process's code to its runtime. All are made ready first, and written afterwards. */
#pragma once

#include "../../../bpf/hourglass.h"
#include "../../abi/catalogue.h"
#include "../../arch/x86/instructions.h"
#include "../../arch/x86/sizes.h"
#include "../files/scanner.h"
#include "../process/inject.h"
#include "../process/target.h"
#include "runtime_state.h"
#include "vdso_image.h"

struct jump {
    u64 at;      /* Where its five bytes go; 0 for one that only restarts calls. */
    u64 copy;    /* Of the instructions that they cover; 0 when they cover padding. */
    u64 call;    /* The call instruction, if it leads to one. */
    u64 restart; /* See HG_RESTART_AT. */
    u16 number;
    u8 code[HG_JUMP_BYTES], call_code[HG_CALL_INSTRUCTION_BYTES];
};

struct jumps {
    struct jump *all;
    size_t count;
};

/* Leaves in the plan only the sites that are still to be rewritten. Gives the file's own fault. */
enum hg_fault select_sites(const struct target *target, const struct hg_area *area,
                           struct plan *plan);

bool prepare_sites(struct jumps *jumps, struct injector *injector, const struct runtime *runtime,
                   const struct hg_area *area, const struct plan *plan);

/* For the vDSO's routines. */
enum hg_fault prepare_entries(struct jumps *jumps, struct injector *injector,
                              struct runtime *runtime, const struct image *image);

/* No thread may be inside what they cover. It frees the list. */
bool write_jumps(struct jumps *jumps, const struct target *target);
