#include "init.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "failure.h"

static void mount_own_proc(void) {
    if (unshare(CLONE_NEWNS))
        fail("create a mount namespace");
    /* EINVAL: the root is no mount point, as in a chroot. Keeping /proc to ourselves is enough. */
    if (mount(NULL, "/", NULL, MS_REC | MS_SLAVE, NULL) &&
        (errno != EINVAL || mount(NULL, "/proc", NULL, MS_REC | MS_SLAVE, NULL)))
        fail("separate the mounts");
    if (mount("proc", "/proc", "proc", MS_NOSUID | MS_NODEV | MS_NOEXEC, NULL))
        fail("mount /proc");
}

static void use_pty_for_terminal_streams(int slave) {
    for (int fd = STDIN_FILENO; slave >= 0 && fd <= STDERR_FILENO; fd++)
        if (isatty(fd))
            dup2(slave, fd);
}

static _Noreturn void become(const struct options *options, char **words) {
    sigprocmask(SIG_SETMASK, &options->caller_mask, NULL);
    execvp(words[0], words);
    bool missing = errno == ENOENT;

    fprintf(stderr, "hourglass: Cannot run %s: %s.\n", words[0],
            missing ? "command not found" : strerror(errno));
    _exit(missing ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN);
}

/* Standard input and output are the command's alone. */
static _Noreturn void become_setup(const struct options *options) {
    int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);

    dup2(nothing, STDIN_FILENO);
    dup2(nothing, STDOUT_FILENO);
    if (!options->shares_job)
        setsid();
    become(options, options->setup);
}

static _Noreturn void become_command(const struct options *options) {
    if (!options->shares_job)
        setsid();
    if (options->pty_slave >= 0 && ioctl(options->pty_slave, TIOCSCTTY, 0))
        fail("take the terminal");
    become(options, options->command);
}

/*
 * The kernel would end the others when we do. But before Linux 6.9 that deadlocks if one of them
 * has a BPF program to take off a kernel function, as the daemon has.
 */
__attribute__((noreturn)) static void end_namespace(int status) {
    if (getpid() == 1 && !kill(-1, SIGKILL))
        while (wait(NULL) > 0)
            continue;
    _exit(status);
}

static void deliver(const struct options *options, int front, pid_t child) {
    struct relayed_signal relayed;

    if (read(front, &relayed, sizeof(relayed)) != sizeof(relayed))
        end_namespace(EXIT_OWN_FAILURE);
    // A command that shares the job has had the terminal's signal already.
    if (!relayed.from_terminal || (!options->shares_job && kill(-child, relayed.number)))
        kill(child, relayed.number);
}

/* Returns the child's wait status. */
static int supervise(const struct options *options, int front, int endings,
                     void (*start)(const struct options *)) {
    pid_t child = fork();

    if (child < 0)
        fail("start a process");
    if (child == 0)
        start(options);
    for (;;) {
        struct pollfd watched[] = {{front, POLLIN, 0}, {endings, POLLIN, 0}};
        struct signalfd_siginfo ending;
        int status;

        poll(watched, 2, -1);
        if (watched[0].revents)
            deliver(options, front, child);
        if (!watched[1].revents || read(endings, &ending, sizeof(ending)) < 0)
            continue;
        for (pid_t ended; (ended = waitpid(-1, &status, WNOHANG)) > 0;)
            if (ended == child)
                return status;
    }
}

void run_init(const struct options *options, int front) {
    sigset_t child_signal;

    sigemptyset(&child_signal);
    sigaddset(&child_signal, SIGCHLD);
    int endings = signalfd(-1, &child_signal, SFD_CLOEXEC);

    use_pty_for_terminal_streams(options->pty_slave);
    mount_own_proc();
    if (!options->shares_job)
        setsid();
    int status = supervise(options, front, endings, become_setup);

    if (status == 0)
        status = supervise(options, front, endings, become_command);
    send(front, &status, sizeof(status), MSG_NOSIGNAL);
    end_namespace(0);
}
