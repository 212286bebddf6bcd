/* PID 1 of a sandbox: it enables HourGlass, starts the command and reaps orphans. */
#pragma once

#include <signal.h>
#include <stdbool.h>

struct options {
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

/* Signals come down the socket `front`, and the command's wait status goes back. */
_Noreturn void run_init(const struct options *options, int front);
