/* Takes the daemon's commands. */
#pragma once

#include "../types.h"

int listen_at(const char *path);
__attribute__((noreturn)) void obey_daemon(int listener, char **handles, bool is_successor);
