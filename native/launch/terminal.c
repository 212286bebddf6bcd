#include "terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <termios.h>
#include <unistd.h>

#include "failure.h"

static int master = -1;
static struct termios caller_settings;
static bool hung_up;

/* Keys wait here while the command is not reading, so that its output still flows. */
static char keys[4096];
static size_t keys_start, keys_end;

/* A background job must leave the terminal's settings alone. */
bool terminal_is_ours(void) {
    pid_t foreground = tcgetpgrp(STDIN_FILENO);

    return isatty(STDIN_FILENO) && (foreground < 0 || foreground == getpgrp());
}

int terminal_open(void) {
    int slave;

    if (tcgetattr(STDIN_FILENO, &caller_settings) ||
        openpty(&master, &slave, NULL, &caller_settings, NULL))
        fail("open a terminal");
    fcntl(master, F_SETFL, O_NONBLOCK);
    fcntl(slave, F_SETFD, FD_CLOEXEC);
    terminal_resize();
    return slave;
}

void terminal_close_in_child(void) {
    if (master >= 0)
        close(master);
}

void terminal_start(void) {
    struct termios raw = caller_settings;

    if (master < 0)
        return;
    cfmakeraw(&raw);
    tcsetattr(STDIN_FILENO, TCSADRAIN, &raw);
}

void terminal_resize(void) {
    struct winsize size;

    if (master >= 0 && !ioctl(STDIN_FILENO, TIOCGWINSZ, &size))
        ioctl(master, TIOCSWINSZ, &size);
}

static bool show_output(void) {
    char output[65536];
    int screen = isatty(STDOUT_FILENO) ? STDOUT_FILENO : STDIN_FILENO;
    ssize_t size = read(master, output, sizeof(output));

    for (ssize_t shown = 0; shown < size;) {
        ssize_t written = write(screen, output + shown, size - shown);

        if (written >= 0)
            shown += written;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){screen, POLLOUT, 0}, 1, -1);
        else
            break;
    }
    return size > 0;
}

static void take_keys(void) {
    ssize_t size = read(STDIN_FILENO, keys, sizeof(keys));

    keys_start = 0;
    keys_end = size > 0 ? size : 0;
    hung_up = size == 0 || (size < 0 && errno != EAGAIN);
}

static void pass_keys(void) {
    ssize_t written = write(master, keys + keys_start, keys_end - keys_start);

    if (written > 0)
        keys_start += written;
}

int terminal_relay_until(int first, int second) {
    for (;;) {
        if (hung_up && master >= 0) {
            close(master);
            master = -1;
        }
        bool keys_wait = keys_start < keys_end;
        struct pollfd watched[] = {
            {first, POLLIN, 0},
            {second, POLLIN, 0},
            {master, POLLIN | (keys_wait ? POLLOUT : 0), 0},
            {master < 0 || keys_wait ? -1 : STDIN_FILENO, POLLIN, 0},
        };

        if (poll(watched, 4, -1) < 0)
            continue;
        if (watched[0].revents || watched[1].revents)
            return watched[0].revents ? first : second;
        if (watched[2].revents & POLLIN)
            show_output();
        if (watched[2].revents & POLLOUT)
            pass_keys();
        if (watched[3].revents)
            take_keys();
    }
}

void terminal_finish(void) {
    if (master < 0)
        return;
    while (show_output())
        ;
    tcsetattr(STDIN_FILENO, TCSADRAIN, &caller_settings);
}
