#include "log.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "handles.h"

void say(const char *format, ...) {
    char line[256];
    va_list values;
    va_start(values, format);
    vsnprintf(line, sizeof(line), format, values);
    va_end(values);
    dprintf(STDERR_FILENO, "%s\n", line);
}

void die(const char *action) {
    say("cannot %s: %s", action, strerror(errno));
    _exit(1);
}

void speak_to_log(void) {
    dup2(handle("log_in"), STDERR_FILENO);
    fcntl(STDERR_FILENO, F_SETFL, O_NONBLOCK);
}
