#pragma once

#include "runtime.h"

/* For an ioctl. */
enum outcome give_packet_time(struct call *call);
