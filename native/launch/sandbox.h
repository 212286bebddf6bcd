/*
 * hourglass-sandbox is three processes:
 *   front   the one that the caller started: relays signals and the terminal, ends as the command
 * did keeper  in a session of its own: removes the home folder, even when the front is killed init
 * PID 1 of the new namespace: enables HourGlass, starts the command, reaps orphans Front and init
 * share a socket. Signals go down it and the wait status comes back. When the front's end closes,
 * init exits, and the kernel ends everything else in the namespace.
 */
#pragma once

#include <signal.h>
#include <stdbool.h>

/* As `env` and `timeout` have them. */
enum { EXIT_OWN_FAILURE = 125, EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127 };

struct plan {
    char *home_template;
    char **setup;
    char **command;
    /* The command stays in the caller's session and job, where Ctrl-Z reaches it. */
    bool shares_job;
    /* The new session's terminal, or -1. */
    int pty_slave;
    sigset_t caller_mask;
};

struct relayed_signal {
    int number;
    /* A key such as Ctrl-C, which is meant for the whole job. */
    bool from_terminal;
};

_Noreturn void fail(const char *action);
_Noreturn void run_init(const struct plan *plan, int front);

/* Returns the slave of a new pseudo-terminal that is set up like standard input. */
int terminal_open(void);
void terminal_start(void);
void terminal_resize(void);
/* Relays keys and output until one of the two descriptors is readable, and returns that one. */
int terminal_relay_until(int first, int second);
void terminal_finish(void);
bool terminal_is_ours(void);
void terminal_close_in_child(void);
