/* All BPF programs, in one object so that they share their maps. */
#include "cgroups.h"
#include "exec.h"
#include "exit.h"
#include "fork.h"
#include "inspect.h"
#include "keepers.h"
#include "notes.h"
#include "survey.h"
#include "syscalls.h"
#include "waiters.h"

char LICENSE[] SEC("license") = "Dual MIT/GPL";
