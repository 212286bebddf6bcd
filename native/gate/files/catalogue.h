/* Writes the runtime file: the runtime's code, and then the catalogue of plans. */
#pragma once

#include "../../abi/catalogue.h"
#include "../process/target.h"
#include "public_files.h"
#include "scanner.h"

extern struct public_file runtime_file;

void open_runtime_file(const char *path);

/*
 * The plan for the file that the target has mapped there, scanned now if need be. The area's
 * `plan_at` stays 0 if the plan could not be listed.
 */
void find_plan(const struct target *target, struct hg_area *area, struct plan *plan);
