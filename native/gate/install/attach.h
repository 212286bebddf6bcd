/* Gives the runtime to a process at any instruction, or completes one that it has. */
#pragma once

#include "../../../bpf/hourglass.h"
#include "../../abi/ask.h"
#include "../process/inject.h"
#include "../process/stopped.h"
#include "../process/target.h"
#include "runtime_state.h"

/* Scans its files beforehand, so that it is not kept stopped for that. */
void scan_process(const struct target *target);

/* Unless this gives a fault, the injector is ready for more, and the caller ends it. */
enum hg_fault attach_runtime(const struct target *target, struct stopped *stopped,
                             struct injector *injector, struct runtime *runtime);

/* For code that a thread has just mapped, and that nothing runs yet. */
enum hg_answer rewrite_new_code(const struct target *target, u64 start, u64 bytes);

void report_fault_of_code(const struct target *target, enum hg_fault fault);
