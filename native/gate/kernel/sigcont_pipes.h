/* Where BPF cannot signal another task, these continue held processes once every keeper is dead. */
#pragma once

#include "../../types.h"

/* Gives the number of descriptors. */
size_t make_sigcont_pipes(int *descriptors);
void use_sigcont_pipes(const int *descriptors);

/* 0 aims it at nobody. */
void aim_sigcont_pipe(u32 hold_id, u32 pid);
