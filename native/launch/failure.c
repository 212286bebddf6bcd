#include "failure.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

void fail(const char *action) {
    int error = errno;

    fprintf(stderr, "hourglass: The sandbox cannot %s: %s.\n", action, strerror(error));
    if (error == EPERM)
        fputs("  It needs root with CAP_SYS_ADMIN; start a container with --privileged.\n", stderr);
    _exit(EXIT_OWN_FAILURE);
}
