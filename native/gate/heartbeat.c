#include "heartbeat.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "../../bpf/hourglass.h"
#include "../now.h"
#include "base/log.h"
#include "base/quota.h"
#include "base/threads.h"
#include "kernel/hold_table.h"
#include "kernel/maps.h"
#include "process/escort.h"
#include "process/tracee.h"
#include "serve.h"

#define FORGOTTEN_NS (100 * NS_PER_MS)

static void *serve_copy(void *context) {
    struct hg_request *request = context;
    if (claim_hold(request))
        serve(request);
    leave_quota(request->uid);
    free(request);
    return NULL;
}

/* With no thread to be had, we serve it ourselves. Should that block, the guard steps in. */
static void serve_in_own_thread(const struct hg_request *request) {
    /* The thread that traces an exec serves it, however long that takes. */
    if (request->held_by == HG_HELD_BY_GATE && find_tracer(request->tid, false) == TRACED_BY_GATE)
        return;
    if (is_escorted(request))
        return;
    struct hg_request *copy = malloc(sizeof(*copy));
    if (!copy || !enter_quota(request->uid))
        free(copy);
    else if (!start_thread(serve_copy, memcpy(copy, request, sizeof(*copy))))
        serve_copy(copy);
}

static void *heartbeat(void *pings) {
    for (eventfd_t calls; !TEMP_FAILURE_RETRY(eventfd_read((long)pings, &calls));) {
        shared->gate_beats++;
        shared->unanswered_since_ns = 0;
        visit_unclaimed(FORGOTTEN_NS, serve_in_own_thread);
    }
    die("hear from the guard");
}

void start_heartbeat(int pings) {
    visit_unclaimed(0, serve_in_own_thread);
    if (!start_thread(heartbeat, (void *)(long)pings))
        die("start a thread");
}
