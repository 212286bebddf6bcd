/* The quick way to give the runtime to a program that has not started: it loads it by itself. */
#pragma once

#include "../../../bpf/hourglass.h"
#include "../process/inject.h"
#include "../process/target.h"
#include "../process/tracee.h"

/* Otherwise the runtime must be attached. */
bool can_boot(const struct target *target);

/* One of `tracee` and `tracer` is given: the thread itself, or its tracer to work through. */
enum hg_fault boot(const struct target *target, struct tracee *tracee, struct injector *tracer,
                   u32 page, u32 track, u64 *runtime);
