/* Started by the daemon as: hourglass-gate SOCKET NAME=DESCRIPTOR... */
#include <sys/resource.h>

#include "gate.h"
#include "tracee.h"

void die(const char *action) {
    fprintf(stderr, "cannot %s: %s\n", action, strerror(errno));
    _exit(1);
}

/* Each wait that the gate sits through keeps a descriptor open. */
static void raise_descriptor_limit(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit))
        return;
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
}

int main(int count, char **arguments) {
    if (count < 3) {
        fputs("hourglass-gate is started by the HourGlass daemon; run `hourglass enable`\n",
              stderr);
        return 2;
    }
    char **handles = arguments + 2;
    signal(SIGPIPE, SIG_IGN);
    raise_descriptor_limit();
    open_kernel(handles);
    open_tickets();
    shared->gate_is_real_time = become_real_time();
    fork_under_guard();

    shared->gate_pid = getpid();
    shared->retime_since_ns = 0;
    release_everyone();
    probe_write_route();
    accept_recalls();
    refresh_tai();
    start_readers();
    shared->gate_lives = true;
    attach_programs();
    forget_ended_processes();
    int listener = listen_at(arguments[1]);

    /* The daemon takes the end of our error output for the sign that we are ready. */
    dup2(STDOUT_FILENO, STDERR_FILENO);
    obey_daemon(listener, handles);
}
