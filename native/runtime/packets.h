#pragma once

#include "runtime.h"

/* For an ioctl. */
enum outcome give_packet_time(struct call *call);

/* These two take any call on a socket. The first makes it, if it may bring stamps. */
enum outcome receive_stamped(struct call *call, u32 name);
enum outcome answer_with_stamps(struct call *call, u32 name, long result);
