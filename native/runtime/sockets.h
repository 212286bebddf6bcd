/* The timeouts of sockets, for a process on a track. */
#pragma once

#include "socket_timeouts.h"

/* For a call on a socket that `may_time_out`. */
enum outcome time_transfer(struct call *call, u32 name, bool is_older);
