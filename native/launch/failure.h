/* How the sandbox ends when it cannot go on. */
#pragma once

/* As `env` and `timeout` have them. */
enum { EXIT_OWN_FAILURE = 125, EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127 };

_Noreturn void fail(const char *action);
