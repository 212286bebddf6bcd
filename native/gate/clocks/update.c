#include "update.h"

#include "../../../bpf/hourglass.h"
#include "../../abi/board.h"
#include "../../abi/runtime.h"
#include "../base/backoff.h"
#include "../base/locks.h"
#include "../base/threads.h"
#include "../files/board.h"
#include "../files/tracks.h"
#include "../install/attach.h"
#include "../install/boot.h"
#include "../install/runtime_state.h"
#include "../kernel/hooks.h"
#include "../kernel/maps.h"
#include "../process/legacy.h"
#include "../process/stopped.h"
#include "../process/target.h"
#include "../process/time_namespace.h"
#include "timers.h"

#define MOST_ROUNDS 8

enum progress { FINISHED, CHANGED_MEANWHILE, BUSY };

struct update {
    struct job *job;
    struct target target;
    struct runtime runtime;
    u32 page;
    u32 owner_uid; /* Of its clock. */
    struct hg_track foreign_track;
    struct hg_edit edit;
};

/* What was counted so far belongs to the former clock. */
static void read_counters(struct update *update) {
    u64 shards[HG_SHARDS][HG_SHARD_WORDS] = {0};
    PEEK_STATE(&update->target, &update->runtime, counters, &shards);
    PEEK_STATE(&update->target, &update->runtime, log_end, &update->edit.log_end);
    for (u32 call = 0; call < HG_READS; call++)
        for (u32 shard = 0; shard < HG_SHARDS; shard++)
            update->edit.counters[call] += shards[shard][call];
    update->edit.has_counters = true;
}

static bool choose_track(struct update *update, struct traveller traveller) {
    u32 uid = update->target.process.ids.uid;
    traveller.timeline = update->edit.timeline;
    /* A track runs by the gate's monotonic time. */
    if ((traveller.track || traveller.timeline) && has_own_uptime(update->target.tid)) {
        if (traveller.timeline)
            report_fault(update->target.process.pid, HG_TIME_NAMESPACE);
        update->edit.track = track_of(&update->runtime);
        return true;
    }
    traveller.may_lead =
        !uid || uid == update->owner_uid || (!traveller.track && !traveller.foreign);
    return find_track(&traveller, &update->edit.track);
}

static bool choose_track_for_start(struct update *update) {
    const struct hg_process *process = &update->target.process;
    struct traveller traveller = {.track = process->track};
    if (process->timeline != update->edit.timeline)
        traveller.joining = JOINS;
    else if (update->job->knows_no_time)
        traveller.joining = JOINS_IF_AHEAD;
    return choose_track(update, traveller);
}

/* A program that has been attached in place of a boot has only its record to go by. */
static bool choose_track_as_it_runs(struct update *update) {
    u32 track = track_of(&update->runtime);
    if (update->foreign_track.role)
        return choose_track(update, (struct traveller){.foreign = &update->foreign_track});
    return track || !(update->job->is_start || update->target.process.track)
               ? choose_track(update, (struct traveller){.track = track})
               : choose_track_for_start(update);
}

static enum hg_fault change_clock(struct update *update, struct change *change) {
    struct hg_page unused;
    change->target = &update->target;
    change->runtime = &update->runtime;
    change->timer_kinds = update->job->timer_kinds;
    change->held = update->job->held;
    read_counters(update);
    if (!choose_track_as_it_runs(update))
        return HG_WRITE_REFUSED;
    bool turns = track_of(&update->runtime) != update->edit.track;
    update->job->has_first_track |= turns && !track_of(&update->runtime) && !change->injector;
    bool moves = turns || page_of(&update->runtime) != update->page || change->injector;
    if ((turns && !turn_to_track(&update->target, &update->runtime, update->edit.track)) ||
        (moves && !turn_to_page(&update->target, &update->runtime, update->page)))
        return HG_WRITE_REFUSED;
    copy_page(update->page, &change->page, &unused);
    copy_track(update->edit.track, &change->track, &(struct hg_track){0});
    if (moves)
        retime_timers(change);
    update->job->has_moved |= moves && !change->injector;
    return HG_NO_FAULT;
}

/* The clock by which its timers were set. */
static void find_former_clock(struct update *update, struct change *change) {
    const struct runtime *runtime = &update->runtime;
    u64 tracks = runtime->address + HG_BOARD_AT + offsetof(struct hg_board, tracks);
    u32 track = track_of(runtime);
    copy_page(runtime->is_ours ? page_of(runtime) : HG_REAL_PAGE, &change->page, &change->former);
    read_legacy_clock(&update->target, &change->former);
    copy_track(runtime->is_ours ? track : HG_NO_TRACK, &change->track, &change->former_track);
    if (track && !runtime->is_ours &&
        peek(&update->target, tracks + track * sizeof(struct hg_track), &update->foreign_track,
             sizeof(struct hg_track)))
        change->former_track = update->foreign_track;
}

/* False when another gate thread has a thread of it. */
static bool attach_and_change(struct update *update, struct change *change) {
    struct stopped stopped;
    struct injector injector;
    enum seizure seizure = stop_process(&stopped, &update->target, update->job->held);
    enum hg_fault *fault = &update->edit.fault;
    *fault = seizure == SEIZED
                 ? attach_runtime(&update->target, &stopped, &injector, &update->runtime)
                 : fault_of(seizure);
    if (!*fault) {
        change->injector = &injector;
        *fault = change_clock(update, change);
        end_injecting(&injector);
    }
    release_process(&stopped);
    return seizure != TRACED_BY_GATE;
}

static bool was_kept_back(const struct update *update) {
    return update->target.process.awaits_clock &&
           (update->job->held || update->job->tracer ? update->target.facts.is_at_start
                                                     : update->target.facts.is_kept_back);
}

static enum progress record_outcome(struct update *update) {
    struct hg_edit *edit = &update->edit;
    edit->kind = edit->fault ? HG_EDIT_FAULT : HG_EDIT_WRITTEN;
    edit->runtime = update->runtime.address;
    edit->page = update->page;
    edit->was_kept_back = was_kept_back(update);
    /* The memory of a process that has just ended fails too, which is no fault. */
    if (edit->fault && !is_alive(&update->target))
        return FINISHED;
    return edit_record(&update->target.process, *edit) || edit->fault ? FINISHED
                                                                      : CHANGED_MEANWHILE;
}

/* Most processes that we have not met have no runtime and need none. Another daemon's may. */
static bool can_do_without(struct update *update) {
    struct hg_page legacy;
    if (update->runtime.address)
        return turn_to_page(&update->target, &update->runtime, HG_REAL_PAGE);
    return !read_legacy_clock(&update->target, &legacy);
}

static enum progress update_running(struct update *update, bool is_needed) {
    const struct hg_process *process = &update->target.process;
    struct runtime *runtime = &update->runtime;
    struct change change = {0};
    if (process->presence != HG_RUNTIME_ABSENT)
        find_runtime(&update->target, runtime);
    /* Another daemon would go on warping it. */
    is_needed |= track_of(runtime) && !runtime->is_ours;
    bool is_ready = runtime->is_ours && (runtime->head.is_whole || !is_needed ||
                                         process->presence == HG_RUNTIME_PRESENT);
    if (!is_ready && !is_needed && can_do_without(update))
        return edit_record(process, (struct hg_edit){.kind = HG_EDIT_NO_RUNTIME})
                   ? FINISHED
                   : CHANGED_MEANWHILE;
    if (!is_ready && update->job->stop_is_pending)
        return FINISHED;
    if (!is_ready)
        become_ordinary();
    if (!is_ready && !update->job->is_start && !update->target.facts.is_traced)
        scan_process(&update->target);
    update->edit.is_live = true;
    edit_record(process, (struct hg_edit){.kind = HG_EDIT_WRITING, .is_live = true});
    find_former_clock(update, &change);
    if (is_ready)
        update->edit.fault = change_clock(update, &change);
    else if (!attach_and_change(update, &change))
        return BUSY;
    return record_outcome(update);
}

static enum hg_fault boot_on_track(struct update *update) {
    const struct hg_process *process = &update->target.process;
    const struct job *job = update->job;
    if (!choose_track_for_start(update))
        return HG_WRITE_REFUSED;
    struct first_clock clock = {update->page, update->edit.track,
                                process->track && !job->knows_no_time &&
                                    process->timeline == update->edit.timeline};
    return boot(&update->target, job->held, job->tracer, clock, &update->runtime.address);
}

static enum progress update_once(struct update *update) {
    const struct hg_process *process = &update->target.process;
    const struct job *job = update->job;
    struct hg_clock storage;
    const struct hg_clock *clock = find_clock(process->judgement.clock_id, &storage);
    if (process->flags & HG_BORROWS_MEMORY || hg_is_up_to_date(process, clock, shared))
        return FINISHED;
    update->edit.clock_id = hg_wanted_clock_id(process, clock);
    update->edit.timeline = hg_wanted_timeline(process, clock);
    update->owner_uid = clock ? clock->owner_uid : 0;
    if (update->edit.clock_id && clock->owner_uid && update->target.facts.can_change_user) {
        shared->has_changeable_user = true;
        update_watches();
    }
    if (!find_page(update->edit.clock_id, &update->page)) {
        update->edit.fault = HG_WRITE_REFUSED;
        return record_outcome(update);
    }
    if (!job->is_start || process->presence != HG_RUNTIME_ABSENT || !(job->held || job->tracer) ||
        !can_boot(&update->target))
        return update_running(update, hg_needs_runtime(process, clock, shared));
    update->edit.fault = boot_on_track(update);
    /* Its runtime takes no other clock until it has started, which it cannot while we hold it. */
    record_outcome(update);
    return FINISHED;
}

static enum progress update_under_lock(struct job *job) {
    struct update update = {.job = job};
    struct process_lock lock;
    enum progress progress = FINISHED;
    if (!lock_process(&lock, job->pid))
        return BUSY;
    if (open_target(&update.target, job->pid, job->tid)) {
        progress = update_once(&update);
        close_target(&update.target);
    }
    unlock_process(&lock);
    return progress;
}

void update_process(struct job *job) {
    struct backoff backoff = {0};
    for (int round = 0; round < MOST_ROUNDS;) {
        enum progress progress = update_under_lock(job);
        if (progress == FINISHED)
            return;
        if (progress == CHANGED_MEANWHILE)
            round++;
        else if (must_end || !pause_briefly(&backoff))
            return report_fault(job->pid, HG_GATE_LATE);
    }
}
