#include "real_waits.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../abi/real_wait.h"

int wait_really(int fd, short events, int32_t timeout_ms) {
    struct pollfd watched = {fd, events, 0};
    /* The kernel counts this down, so an interrupted wait goes on with the rest. */
    struct timespec rest = {timeout_ms / 1000, timeout_ms % 1000 * 1000000L};
    if (TEMP_FAILURE_RETRY(syscall(SYS_ppoll, &watched, 1L, &rest, NULL, (long)HG_REAL_WAIT)) < 0)
        return -errno;
    return watched.revents;
}

static void *ring(void *packed) {
    int fd = (uint64_t)packed >> 32;
    wait_really(fd, POLLIN, (uint64_t)packed & INT32_MAX);
    /* Unlike the close, this also counts while a child that has yet to exec holds a copy. */
    shutdown(fd, SHUT_WR);
    close(fd);
    return NULL;
}

int open_alarm(int32_t timeout_ms) {
    int ends[2];
    pthread_t thread;
    sigset_t all, former;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
        return -errno;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &former);
    int error = pthread_create(&thread, NULL, ring,
                               (void *)((uint64_t)ends[1] << 32 | (uint32_t)timeout_ms));
    pthread_sigmask(SIG_SETMASK, &former, NULL);
    if (error) {
        close(ends[0]);
        close(ends[1]);
        return -error;
    }
    pthread_detach(thread);
    return ends[0];
}
