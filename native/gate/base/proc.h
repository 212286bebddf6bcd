/* A thread's files in /proc. */
#pragma once

#include <unistd.h>

#include "../../types.h"

int open_proc(u32 tid, const char *name, int flags);

/* Ends the text with a zero byte. */
ssize_t read_proc(u32 tid, const char *name, char *text, size_t bytes);
