#include "starts.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "arguments.h"

enum { RIGHT, WRONG, FAILED, OUTCOMES };

/* With no parents, the new program is the one that checks. */
static pid_t start_checker(char *from, char *to) {
    pid_t child = fork();

    if (child)
        return child;
    execl("/proc/self/exe", "hourglass-probe", "start", "0", "0", from, to, NULL);
    _exit(FAILED);
}

static int outcome_of(pid_t child, long *stops) {
    int status;

    /* A short stop may be over before we look; it then shows as a continue. */
    for (bool stopped = false;; stopped = true) {
        if (child < 0 || waitpid(child, &status, WUNTRACED | WCONTINUED) < 0)
            return FAILED;
        if (!WIFEXITED(status) && !WIFSIGNALED(status))
            continue;
        *stops += stopped;
        return WIFEXITED(status) && WEXITSTATUS(status) < FAILED ? WEXITSTATUS(status) : FAILED;
    }
}

static void be_parent(long count, char *from, char *to) {
    long outcomes[OUTCOMES] = {0}, stops = 0;

    while (count--)
        outcomes[outcome_of(start_checker(from, to), &stops)]++;
    printf("{\"right\":%ld,\"wrong\":%ld,\"stops\":%ld,\"failed\":%ld}\n", outcomes[RIGHT],
           outcomes[WRONG], stops, outcomes[FAILED]);
    exit(0);
}

int run_starts(int argc, char **argv) {
    time_t now = time(NULL);

    if (argc != 4)
        refuse("expected four numbers after", "start");
    long parents = whole_number(argv[0]), count = whole_number(argv[1]);
    long from = whole_number(argv[2]), to = whole_number(argv[3]);
    if (!parents)
        return now >= from && now <= to ? RIGHT : WRONG;
    while (parents--)
        if (!fork())
            be_parent(count, argv[2], argv[3]);
    while (wait(NULL) > 0)
        continue;
    return 0;
}
