/* Maps the runtime into a process that may be unable to open any file of ours. */
#pragma once

#include "inject.h"
#include "inside.h"

/* A new runtime, with this head. */
enum hg_fault map_runtime(struct injector *injector, const struct hg_head *head,
                          struct runtime *runtime);

/* This daemon's catalogue and board, in place of any others. */
enum hg_fault map_public_files(struct injector *injector, struct runtime *runtime);
