#include "tracer.h"

#include "../base/threads.h"
#include "../kernel/maps.h"

static bool stop_tracer(struct tracer *tracer, u32 tid) {
    struct hg_inspection whose;
    if (!inspect(tid, &whose) || !open_target(&tracer->target, whose.process.pid, tid))
        return false;
    tracer->is_stopped = catch_running(&tracer->thread, &tracer->target, tid) == SEIZED;
    if (!tracer->is_stopped)
        close_target(&tracer->target);
    return tracer->is_stopped;
}

bool borrow_tracer(struct tracer *tracer, u32 tid) {
    if (!tid || !lock_process(&tracer->turn, tid | ITS_TRACEES))
        return false;
    if (stop_tracer(tracer, tid))
        return true;
    unlock_process(&tracer->turn);
    return false;
}

void return_tracer(struct tracer *tracer) {
    /* Only our end lets go of one that runs. */
    if (tracer->is_stopped)
        let_go(&tracer->thread);
    else
        must_end = true;
    close_target(&tracer->target);
    unlock_process(&tracer->turn);
}
