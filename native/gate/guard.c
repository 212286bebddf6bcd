#include "guard.h"

#include <bpf/libbpf.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../bpf/hourglass.h"
#include "base/log.h"
#include "kernel/hold_table.h"
#include "kernel/maps.h"

#define TICK_MS 250
#define SILENT_TICKS 4
#define RETRY_PAUSE_US 100000

struct guard {
    pid_t gate;
    int deaths, pings;
    struct ring_buffer *wakeups;
};

static int ignore_wakeup(void *context __attribute__((unused)),
                         void *record __attribute__((unused)),
                         size_t bytes __attribute__((unused))) {
    return 0;
}

enum fate { LIVES, QUIT, FAILED };

static enum fate look_at_gate(const struct guard *guard) {
    struct signalfd_siginfo news;
    int status;
    while (read(guard->deaths, &news, sizeof(news)) > 0)
        continue;
    /* A frozen one that we killed long ago may end only now. */
    for (pid_t child; (child = waitpid(-1, &status, WUNTRACED | WNOHANG)) > 0;) {
        if (child != guard->gate)
            continue;
        if (WIFSTOPPED(status)) {
            say("the gate (PID %d) was stopped, and is killed", child);
            kill(child, SIGKILL);
        } else if (WIFSIGNALED(status)) {
            say("the gate (PID %d) died: %s", child, strsignal(WTERMSIG(status)));
            return FAILED;
        } else {
            return WEXITSTATUS(status) ? FAILED : QUIT;
        }
    }
    return LIVES;
}

/* Sleeps while nothing is held. Counting ticks, it takes no pause of the machine for a freeze. */
static enum fate watch_gate(const struct guard *guard) {
    struct pollfd news[] = {{guard->deaths, POLLIN, 0}, {map_fd(HG_MAP_guard_wakeups), POLLIN, 0}};
    u32 beats = shared->gate_beats, silent_ticks = 0;
    enum fate fate;
    for (bool is_busy = true; (fate = look_at_gate(guard)) == LIVES;) {
        if (poll(news, is_busy ? 1 : 2, is_busy ? TICK_MS : -1)) {
            is_busy = true;
            continue;
        }
        bool is_ready = shared->keepers[HG_GATE] || silent_ticks;
        silent_ticks = is_ready && beats == shared->gate_beats ? silent_ticks + 1 : 0;
        beats = shared->gate_beats;
        eventfd_write(guard->pings, 1);
        is_busy = ring_buffer__consume(guard->wakeups) > 0 || any_hold_is_open();
        if (silent_ticks == SILENT_TICKS + 1) {
            say("the gate (PID %d) gives no sign of life, and is killed", guard->gate);
            kill(guard->gate, SIGKILL);
        }
        /* A thread of it may be stuck in the kernel. */
        if (silent_ticks > 2 * SILENT_TICKS)
            return FAILED;
        if (!is_ready)
            release_unserved(HG_HOLD_LIMIT_NS);
    }
    return fate;
}

static void open_guard(struct guard *guard, sigset_t *deaths) {
    sigemptyset(deaths);
    sigaddset(deaths, SIGCHLD);
    sigprocmask(SIG_BLOCK, deaths, NULL);
    guard->deaths = signalfd(-1, deaths, SFD_NONBLOCK);
    guard->pings = eventfd(0, 0);
    guard->wakeups = ring_buffer__new(map_fd(HG_MAP_guard_wakeups), ignore_wakeup, NULL, NULL);
    if (guard->deaths < 0 || guard->pings < 0 || !guard->wakeups)
        die("guard the gate");
}

int fork_under_guard(void) {
    struct guard guard;
    sigset_t deaths;
    open_guard(&guard, &deaths);
    add_keeper(HG_GUARD);
    for (bool has_worked = false;;) {
        prctl(PR_SET_NAME, "hourglass-guard");
        if (!(guard.gate = fork()))
            break;
        if (guard.gate < 0)
            say("cannot start the gate: %s", strerror(errno));
        speak_to_log();
        enum fate fate = guard.gate < 0 ? FAILED : watch_gate(&guard);
        bool got_ready = shared->gate_pid == (u32)guard.gate && shared->gate_was_ready;
        has_worked |= got_ready;
        if (!got_ready)
            release_unserved(HG_HOLD_LIMIT_NS);
        /* The daemon that started us hears why the first one failed. */
        if (fate == QUIT || !has_worked || shared->keepers[HG_GUARD] != (u32)getpid())
            _exit(0);
        if (!got_ready)
            usleep(RETRY_PAUSE_US);
    }
    prctl(PR_SET_NAME, HG_GATE_PROGRAM);
    sigprocmask(SIG_UNBLOCK, &deaths, NULL);
    return guard.pings;
}
