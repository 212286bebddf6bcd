/* Reads a process's vDSO, and readies the copy for a runtime. */
#pragma once

#include "../../../bpf/hourglass.h"
#include "../process/target.h"
#include "vdso_image.h"

enum hg_fault read_vdso(const struct target *target, struct image *image);

/* The stub is in it afterwards, and the struct hg_boot has what the runtime needs to know of it. */
enum hg_fault prepare_vdso(const struct target *target, struct image *image);

/* Both, for a program that has not started. */
enum hg_fault prepare_new_vdso(const struct target *target, struct image *image);

u64 stub_address(const struct target *target);
