#pragma once

#include "socket_transfer.h"

/* Finds the socket's timeout and the manner in which to keep it. False if the kernel will do. */
bool plan_transfer(struct call *call, struct transfer *transfer);

/* Gives what the call would, but for a batch the bytes of one message. */
long make_transfer(struct call *call, struct transfer *transfer);
