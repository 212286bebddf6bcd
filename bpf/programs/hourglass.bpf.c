/* All BPF programs, in one object so that they share their maps. */
#include "lifecycle.h"
#include "notes.h"
#include "survey.h"
#include "syscalls.h"
#include "waiters.h"

char LICENSE[] SEC("license") = "Dual MIT/GPL";
