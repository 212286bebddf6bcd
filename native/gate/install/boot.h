/* The quick way to give the runtime to a program that has not started: it loads it by itself. */
#pragma once

#include "../../../bpf/hourglass.h"
#include "../process/inject.h"
#include "../process/target.h"
#include "../process/tracee.h"

/* Otherwise the runtime must be attached. */
bool can_boot(const struct target *target);

struct first_clock {
    u32 page, track;
    bool has_read_track; /* A program before it has, and may have handed a reading on. */
};

/* One of `tracee` and `tracer` is given: the thread itself, or its tracer to work through. */
enum hg_fault boot(const struct target *target, struct tracee *tracee, struct injector *tracer,
                   struct first_clock clock, u64 *runtime);
