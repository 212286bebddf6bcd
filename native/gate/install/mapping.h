/* Maps the runtime into a process that may be unable to open any file of ours. */
#pragma once

#include "../../../bpf/hourglass.h"
#include "../../abi/runtime.h"
#include "../process/inject.h"
#include "runtime_state.h"

/* A new runtime, with this head. */
enum hg_fault map_runtime(struct injector *injector, const struct hg_head *head,
                          struct runtime *runtime);

/* This daemon's catalogue and board, in place of any others. */
enum hg_fault map_public_files(struct injector *injector, struct runtime *runtime);
