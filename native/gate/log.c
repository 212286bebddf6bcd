/* What the gate and its guard have to say. It waits in a pipe while the daemon is down. */
#include <stdarg.h>

#include "gate.h"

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

/*
 * Until now it went to the daemon that started us, which takes its end for the sign that we are
 * ready. A full pipe loses lines, and never blocks us.
 */
void speak_to_log(void) {
    dup2(handle("log_in"), STDERR_FILENO);
    fcntl(STDERR_FILENO, F_SETFL, O_NONBLOCK);
}
