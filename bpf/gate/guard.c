/* The gate's parent. It lets held processes go when the gate dies, even if the daemon has too. */
#include <sys/prctl.h>
#include <sys/wait.h>

#include "gate.h"

/* The kernel may take a moment to detach a dead gate's programs. */
#define SWEEPS 10
#define SWEEP_PAUSE_US 10000

static __attribute__((noreturn)) void stand_guard(pid_t gate) {
    int status = 0;
    prctl(PR_SET_NAME, "hourglass-guard");
    close_range(STDERR_FILENO, ~0u, 0);
    while (waitpid(gate, &status, WUNTRACED) == gate && WIFSTOPPED(status))
        kill(gate, SIGKILL); /* A stopped gate would hold up every exec. */
    bool left_cleanly = WIFEXITED(status) && !WEXITSTATUS(status);
    for (int sweep = 0; sweep < SWEEPS && shared->gate_pid == (u32)gate; sweep++) {
        release_everyone();
        if (left_cleanly)
            break;
        usleep(SWEEP_PAUSE_US);
    }
    _exit(0);
}

/* Returns in the child. */
void fork_under_guard(void) {
    pid_t gate = fork();
    if (gate < 0)
        die("start the gate");
    if (gate)
        stand_guard(gate);
}
