#include "readers.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "../../bpf/hourglass.h"
#include "base/log.h"
#include "base/quota.h"
#include "base/recalls.h"
#include "base/threads.h"
#include "kernel/hold_table.h"
#include "kernel/maps.h"
#include "process/escort.h"
#include "process/held_thread.h"
#include "serve.h"

#define FINISH_TRIES 500
#define FINISH_PAUSE_US 1000
#define FIRST_READERS 3
#define SPARE_READER_MS 1000

/*
 * A team of real-time threads on each CPU takes that CPU's requests, so the gate runs before the
 * held task can. One of the team is always free: a request that blocks delays no other.
 */
struct team {
    int cpu, ring_fd, poller;
    struct ring_buffer *ring;
    pthread_mutex_t mutex;
    struct hg_request *destination;
    atomic_int idle;
};

static struct team *teams;
static atomic_int busy_readers;

static int copy_one(void *context, void *record, size_t bytes __attribute__((unused))) {
    struct team *team = context;
    *team->destination = *(const struct hg_request *)record;
    return -EAGAIN; /* Makes libbpf stop after this record. */
}

static bool take_request(struct team *team, struct hg_request *request) {
    pthread_mutex_lock(&team->mutex);
    team->destination = request;
    bool taken = ring_buffer__consume(team->ring) == -EAGAIN;
    pthread_mutex_unlock(&team->mutex);
    return taken;
}

/* Wakes one reader for each new request; called again, wakes one if any request is left. */
static int watch_ring(const struct team *team, int operation) {
    struct epoll_event event = {.events = EPOLLIN | EPOLLET};
    return epoll_ctl(team->poller, operation, team->ring_fd, &event);
}

/* Fails while the CPU is offline, and is tried again when a request shows that it is back. */
static void pin_to_cpu(int cpu) {
    cpu_set_t only;
    CPU_ZERO(&only);
    CPU_SET(cpu, &only);
    sched_setaffinity(0, sizeof(only), &only);
}

static void *read_requests(void *context);

static bool add_reader(struct team *team) {
    team->idle++;
    if (start_thread(read_requests, team))
        return true;
    team->idle--;
    return false;
}

/* False for a reader that a burst left spare, and that has had nothing to do since. */
static bool await_request(struct team *team, struct hg_request *request) {
    struct epoll_event event;
    while (!take_request(team, request)) {
        if (epoll_wait(team->poller, &event, 1, team->idle > FIRST_READERS ? SPARE_READER_MS : -1))
            continue;
        int idle = team->idle;
        if (idle > FIRST_READERS && atomic_compare_exchange_strong(&team->idle, &idle, idle - 1))
            return false;
    }
    return true;
}

static void *read_requests(void *context) {
    struct team *team = context;
    struct hg_request request;
    pin_to_cpu(team->cpu);
    while (!must_end && await_request(team, &request)) {
        busy_readers++;
        team->idle--;
        watch_ring(team, EPOLL_CTL_MOD);
        /* A hold that must wait for its user's turn is found again by the heartbeat. */
        bool has_turn = enter_quota(request.uid);
        bool is_ours = has_turn && !is_escorted(&request) && claim_hold(&request);
        if (is_ours)
            seize_early(&request);
        if (sched_getcpu() != team->cpu)
            pin_to_cpu(team->cpu);
        /* A seizure can block until its task runs again, so one spare is not enough. */
        if (team->idle < FIRST_READERS - 1)
            add_reader(team);
        if (is_ours)
            serve(&request);
        if (has_turn)
            leave_quota(request.uid);
        if (is_ordinary)
            become_real_time();
        busy_readers--;
        if (!must_end)
            team->idle++;
        else if (!team->idle)
            add_reader(team);
    }
    return NULL;
}

static void start_team(struct team *team) {
    pthread_mutex_init(&team->mutex, NULL);
    team->poller = epoll_create1(0);
    if (team->poller < 0 || watch_ring(team, EPOLL_CTL_ADD) ||
        !(team->ring = ring_buffer__new(team->ring_fd, copy_one, team, NULL)))
        die("read a request ring");
    for (int reader = 0; reader < FIRST_READERS; reader++)
        if (!add_reader(team))
            die("start a thread");
}

void make_rings(void) {
    int possible = libbpf_num_possible_cpus();
    int keys[HG_MAX_CPUS], rings[HG_MAX_CPUS];
    errno = possible < 0 ? -possible : E2BIG;
    if (possible < 1 || possible > HG_MAX_CPUS)
        die("give each possible CPU a request ring");
    u32 cpus = possible;
    if (!(teams = calloc(cpus, sizeof(*teams))))
        die("allocate memory");
    for (u32 cpu = 0; cpu < cpus; cpu++) {
        keys[cpu] = teams[cpu].cpu = cpu;
        rings[cpu] = teams[cpu].ring_fd =
            bpf_map_create(BPF_MAP_TYPE_RINGBUF, "hg_requests", 0, 0, HG_REQUEST_RING_BYTES, NULL);
        if (rings[cpu] < 0)
            die("make a request ring");
    }
    shared->cpus = cpus;
    /* In one call, because each waits out an RCU grace period. */
    if (bpf_map_update_batch(map_fd(HG_MAP_requests), keys, rings, &cpus, NULL))
        die("install the request rings");
}

void start_readers(void) {
    for (u32 cpu = 0; cpu < shared->cpus; cpu++)
        start_team(&teams[cpu]);
}

void finish_requests(void) {
    for (int attempt = 0; attempt < FINISH_TRIES && (!attempt || busy_readers); attempt++) {
        recall_all();
        usleep(FINISH_PAUSE_US);
    }
}
