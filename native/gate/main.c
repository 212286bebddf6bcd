/*
 * The gate does to processes what BPF may not: it gives them the runtime, and their clocks.
 * The daemon starts it as: hourglass-gate SOCKET BOARD RUNTIME-FILE NAME=NUMBER...
 */
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/pidfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include "../../bpf/hourglass.h"
#include "base/handles.h"
#include "base/log.h"
#include "base/recalls.h"
#include "base/threads.h"
#include "control.h"
#include "files/board.h"
#include "files/catalogue.h"
#include "files/tracks.h"
#include "guard.h"
#include "heartbeat.h"
#include "idle/survey.h"
#include "kernel/hold_table.h"
#include "kernel/hooks.h"
#include "kernel/maps.h"
#include "process/target.h"
#include "readers.h"

#define PREDECESSOR_TIMEOUT_MS 1000

static void raise_descriptor_limit(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit))
        return;
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
}

/* A dying gate closes its socket a moment before it lets go of the threads that it traces. */
static void await_predecessor(void) {
    struct pollfd end = {shared->gate_pid ? pidfd_open(shared->gate_pid, 0) : -1, POLLIN, 0};
    if (end.fd < 0)
        return;
    poll(&end, 1, PREDECESSOR_TIMEOUT_MS);
    close(end.fd);
}

int main(int count, char **arguments) {
    if (count < 5) {
        fputs("hourglass-gate is started by the HourGlass daemon; run `hourglass enable`\n",
              stderr);
        return 2;
    }
    char **handles = arguments + 4;
    signal(SIGPIPE, SIG_IGN);
    raise_descriptor_limit();
    become_urgent();
    keep_handles(handles);
    open_maps();
    open_hold_table();
    open_survey();
    await_predecessor();
    make_rings();
    open_board(arguments[2]);
    open_runtime_file(arguments[3]);
    int listener = listen_at(arguments[1]);
    show_sign_of_life(HG_GUARD);
    int pings = fork_under_guard();

    bool is_successor = shared->gate_pid;
    shared->gate_was_ready = false;
    shared->keepers[HG_GATE] = 0;
    shared->gate_pid = getpid();
    shared->retime_since_ns = 0;
    shared->gate_is_real_time = become_real_time();
    probe_write_route();
    accept_recalls();
    refresh_tai();
    attach_hooks();
    list_pages();
    list_tracks(!is_successor);
    show_sign_of_life(HG_GATE);
    take_over_holds();
    add_keeper(HG_GATE);
    shared->gate_was_ready = true;
    start_heartbeat(pings);
    start_readers();
    speak_to_log();
    obey_daemon(listener, handles, is_successor);
}
