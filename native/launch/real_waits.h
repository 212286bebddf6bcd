/* Waits that keep the real pace on a warped clock. A failure gives -errno. */
#pragma once

#include <stdint.h>

/* Gives the events of poll(2) that came, or 0 after the timeout. A negative `fd` only sleeps. */
int wait_really(int fd, short events, int32_t timeout_ms);

/* Gives a socket that reaches its end after that time. Closing it sooner frees all it took. */
int open_alarm(int32_t timeout_ms);
