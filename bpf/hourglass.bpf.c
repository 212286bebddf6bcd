/* All BPF programs, in one object so that they share their maps. */
#include "asks.h"
#include "cgroups.h"
#include "exec.h"
#include "exit.h"
#include "first_instruction.h"
#include "fork.h"
#include "idle_channels.h"
#include "idle_threads.h"
#include "inspect.h"
#include "keepers.h"
#include "edits.h"
#include "retiming.h"
#include "rings.h"
#include "process_list.h"
#include "syscalls.h"
#include "time_calls.h"

char LICENSE[] SEC("license") = "Dual MIT/GPL";
