#include "recalls.h"

#include <dirent.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "../../now.h"

__thread void (*volatile when_recalled)(void);

static void on_recall(int signal __attribute__((unused))) {
    int saved = errno;
    if (when_recalled)
        when_recalled();
    errno = saved;
}

void accept_recalls(void) {
    sigaction(RECALL_SIGNAL, &(struct sigaction){.sa_handler = on_recall}, NULL);
}

void recall_all(void) {
    DIR *threads = opendir("/proc/self/task");
    if (!threads)
        return;
    for (struct dirent *thread; (thread = readdir(threads));)
        if (atoi(thread->d_name) != getpid())
            tgkill(getpid(), atoi(thread->d_name), RECALL_SIGNAL);
    closedir(threads);
}

struct ticker start_ticking(s64 period_ns) {
    struct timespec period = timespec_of(period_ns);
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = RECALL_SIGNAL};
    struct ticker ticker;
    event._sigev_un._tid = gettid();
    ticker.ticks = !timer_create(CLOCK_MONOTONIC, &event, &ticker.timer);
    if (ticker.ticks)
        timer_settime(ticker.timer, 0, &(struct itimerspec){period, period}, NULL);
    return ticker;
}

void stop_ticking(struct ticker ticker) {
    if (ticker.ticks)
        timer_delete(ticker.timer);
}
