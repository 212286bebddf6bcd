#pragma once

#include "runtime.h"

/* For an ioctl. */
enum outcome guard_hardware_clock(struct call *call);
