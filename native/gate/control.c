#include "control.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "../abi/clock_writes.h"
#include "base/log.h"
#include "base/threads.h"
#include "clocks/update.h"
#include "clocks/update_all.h"
#include "commands.h"
#include "files/board.h"
#include "idle/timelines.h"
#include "kernel/hold_table.h"
#include "kernel/hooks.h"
#include "kernel/maps.h"
#include "readers.h"

struct command {
    int peer;
    unsigned id;
    enum command_kind kind;
};

static int queue[2];

int listen_at(const char *path) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    errno = ENAMETOOLONG;
    if (strlen(path) >= sizeof(address.sun_path))
        die("make the gate's socket");
    strcpy(address.sun_path, path);
    unlink(path);
    umask(0177);
    int listener = socket(AF_UNIX, SOCK_STREAM, 0);
    if (listener < 0 || bind(listener, (void *)&address, sizeof(address)) || listen(listener, 4))
        die("make the gate's socket");
    return listener;
}

static void answer(const struct command *command, bool ok) {
    dprintf(command->peer, "%u %s\n", command->id, ok ? "ok" : "failed");
}

static void quit(void) {
    detach_hooks();
    finish_requests();
    release_unserved(0);
    _exit(0);
}

static void *update_daemon(void *unused) {
    update_process(&(struct job){.pid = shared->daemon_pid, .tid = shared->daemon_pid});
    return unused;
}

static void update(void) {
    expect_idle_timelines();
    update_all();
    watch_idle_timelines();
}

static bool carry_out(enum command_kind kind) {
    if (kind == COMMAND_watch)
        return update_watches();
    if (kind == COMMAND_update)
        update();
    else if (kind == COMMAND_self)
        run_in_own_thread(update_daemon, NULL);
    else if (kind == COMMAND_quit)
        quit();
    else
        return false;
    return true;
}

static void *work_through_queue(void *is_successor) {
    struct command command;
    become_ordinary();
    /* What the last gate left half done cannot wait for a daemon, which may be down. */
    if (is_successor)
        update();
    while (TEMP_FAILURE_RETRY(read(queue[0], &command, sizeof(command))) == sizeof(command)) {
        answer(&command, carry_out(command.kind));
        close(command.peer);
    }
    return NULL;
}

/* Tells a daemon that has restarted where to find the maps and programs. */
static void greet(int peer, char **handles) {
    dprintf(peer, "pid=%d", getpid());
    while (*handles)
        dprintf(peer, " %s", *handles++);
    dprintf(peer, "\n");
}

#define COMMAND_WORD(word) #word,

static enum command_kind command_named(const char *word) {
    static const char *const words[] = {EACH_COMMAND(COMMAND_WORD)};
    enum command_kind kind = 0;
    while (kind < UNKNOWN_COMMAND && strcmp(word, words[kind]))
        kind++;
    return kind;
}

/* False for a command that must wait for its turn. */
static bool carry_out_at_once(enum command_kind kind, u32 token) {
    const struct hg_ask ask = {.token = token};
    if (kind == COMMAND_ping)
        refresh_tai();
    else if (kind == COMMAND_grant)
        answer_ask(&ask, HG_DONE);
    else if (kind == COMMAND_refuse)
        answer_ask(&ask, HG_REFUSED);
    else if (kind == COMMAND_defer)
        answer_ask(&ask, HG_ASK_AGAIN);
    else
        return false;
    return true;
}

static void converse(FILE *input) {
    char line[64], word[16];
    struct command command = {0};
    u32 token = 0;
    while (fgets(line, sizeof(line), input) &&
           sscanf(line, "%u %15s %u", &command.id, word, &token) >= 2) {
        command.peer = fileno(input);
        command.kind = command_named(word);
        if (carry_out_at_once(command.kind, token)) {
            answer(&command, true);
            continue;
        }
        /* Its own descriptor, so that a late answer never reaches the next daemon. */
        command.peer = dup(command.peer);
        if (write(queue[1], &command, sizeof(command)) < 0)
            die("queue a command");
    }
}

void obey_daemon(int listener, char **handles, bool is_successor) {
    if (pipe(queue) || !start_thread(work_through_queue, is_successor ? queue : NULL))
        die("start a thread");
    for (;;) {
        int peer = accept(listener, NULL, NULL);
        FILE *input = peer < 0 ? NULL : fdopen(peer, "r");
        if (!input)
            die("accept the daemon's connection");
        greet(peer, handles);
        converse(input);
        fclose(input);
    }
}
