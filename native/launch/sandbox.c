/*
 * usage: hourglass-sandbox shell|command|job HOME-TEMPLATE SETUP... -- COMMAND...
 *
 * It is three processes:
 * - The front, which the caller started, relays signals and the terminal, and ends as the command
 *   did.
 * - The cleaner, in a session of its own, removes the home folder, even when the front is killed.
 * - Init is PID 1 of the new namespace. It ends everything there when the front's socket closes.
 */
#include <errno.h>
#include <ftw.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "failure.h"
#include "init.h"
#include "terminal.h"

static int remove_entry(const char *path, const struct stat *about, int type, struct FTW *walk) {
    (void)about, (void)type, (void)walk;
    remove(path);
    return 0;
}

static _Noreturn void run_cleaner(const struct options *options, int front) {
    terminal_close_in_child();
    if (!options->shares_job)
        setsid();
    if (unshare(CLONE_NEWPID))
        fail("create a PID namespace");
    char *home = mkdtemp(options->home_template);

    if (!home)
        fail("create its temporary folder");
    /* Other users in the sandbox must reach the socket. */
    chmod(home, 0755);
    setenv("HOURGLASS_HOME", home, 1);
    setenv("HOURGLASS_SANDBOX", home, 1);
    pid_t init = fork();

    if (init == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        run_init(options, front);
    }
    close(front);
    setsid();
    /* Init cannot be reaped until the rest of its namespace is gone. */
    if (init > 0)
        waitpid(init, NULL, 0);
    int error = errno;

    nftw(home, remove_entry, 16, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
    errno = error;
    if (init < 0)
        fail("start a process");
    _exit(0);
}

/* Stop signals keep their meaning, so that the caller's shell can suspend the front. */
static sigset_t handled_signals(void) {
    sigset_t signals;

    sigfillset(&signals);
    sigdelset(&signals, SIGTSTP);
    sigdelset(&signals, SIGTTIN);
    sigdelset(&signals, SIGTTOU);
    return signals;
}

static void relay_signal(const struct options *options, int signals, int init) {
    struct signalfd_siginfo info;

    if (read(signals, &info, sizeof(info)) < 0 || info.ssi_signo == SIGCHLD ||
        info.ssi_signo == SIGPIPE)
        return;
    if (info.ssi_signo == SIGWINCH && options->pty_slave >= 0)
        return terminal_resize();
    if (info.ssi_signo == SIGCONT)
        terminal_start();
    struct relayed_signal relayed = {info.ssi_signo, info.ssi_code == SI_KERNEL};

    send(init, &relayed, sizeof(relayed), MSG_NOSIGNAL);
}

static _Noreturn void end_as(int status) {
    sigset_t fatal;

    if (WIFEXITED(status))
        exit(WEXITSTATUS(status));
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    sigemptyset(&fatal);
    sigaddset(&fatal, WTERMSIG(status));
    raise(WTERMSIG(status));
    sigprocmask(SIG_UNBLOCK, &fatal, NULL);
    exit(128 + WTERMSIG(status));
}

static _Noreturn void run_front(const struct options *options, int init, pid_t cleaner) {
    sigset_t handled = handled_signals();
    int signals = signalfd(-1, &handled, 0);
    int status = W_EXITCODE(EXIT_OWN_FAILURE, 0);

    terminal_start();
    while (terminal_relay_until(init, signals) == signals)
        relay_signal(options, signals, init);
    /* A signal that init left unread shows first, as a reset. */
    if (recv(init, &status, sizeof(status), 0) < 0 && errno == ECONNRESET)
        recv(init, &status, sizeof(status), 0);
    waitpid(cleaner, NULL, 0);
    terminal_finish();
    end_as(status);
}

static struct options read_options(int count, char **words) {
    int separator = 4;

    while (separator < count && strcmp(words[separator], "--"))
        separator++;
    if (separator + 1 >= count) {
        fputs("hourglass-sandbox is a part of `hourglass sandbox`; run that.\n", stderr);
        exit(EXIT_OWN_FAILURE);
    }
    words[separator] = NULL;
    bool shares_job = !strcmp(words[1], "job");
    /* In a pipeline the keyboard may be another command's, such as a pager's. */
    bool wants_terminal = !strcmp(words[1], "shell") || isatty(STDOUT_FILENO);

    return (struct options){
        .home_template = strdup(words[2]),
        .setup = words + 3,
        .command = words + separator + 1,
        .shares_job = shares_job,
        .pty_slave = !shares_job && wants_terminal && terminal_is_ours() ? terminal_open() : -1,
    };
}

int main(int count, char **words) {
    struct options options = read_options(count, words);
    sigset_t handled = handled_signals();
    int ends[2];

    sigprocmask(SIG_BLOCK, &handled, &options.caller_mask);
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
        fail("create a socket");
    pid_t cleaner = fork();

    if (cleaner < 0)
        fail("start a process");
    if (cleaner == 0) {
        close(ends[0]);
        run_cleaner(&options, ends[1]);
    }
    close(ends[1]);
    run_front(&options, ends[0], cleaner);
}
