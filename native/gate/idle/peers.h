/*
 * The rule for what a timeline may await from outside, which takes real time. It needs nothing but
 * what it is given. Time keeps its normal pace:
 *
 * - while a thread waits on a socket whose peer is not on the timeline, for PATIENCE_NS from when
 *   the socket connected, or first sent after it last received, unless it has received since;
 * - while one waits on such a socket or pipe, for GRACE_NS from the last data that came;
 * - for PATIENCE_NS from the start of a child that is not on the timeline, while that lives;
 * - while the kernel has direct I/O under way on one of their files, and for GRACE_NS after a
 *   thread that uses aio or io_uring has begun to read from a disk;
 * - while an io_uring timeout runs in a process that is not waiting in io_uring_enter.
 */
#pragma once

#include "../../now.h"
#include "crew.h"

#define PATIENCE_NS (5000 * NS_PER_MS)
#define GRACE_NS (500 * NS_PER_MS)

/* At this real monotonic time, by the threads and channels that were last read. */
bool awaits_outside(const struct crew *crew, s64 real_ns);
