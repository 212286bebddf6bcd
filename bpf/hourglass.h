/* What the BPF programs, the gate and the daemon (daemon/kernel/layouts.ts) agree on. */
#pragma once

#include "interface/clocks.h"
#include "interface/edits.h"
#include "interface/events.h"
#include "interface/idle.h"
#include "interface/processes.h"
#include "interface/programs.h"
#include "interface/requests.h"
#include "interface/settings.h"
#include "interface/threads.h"
