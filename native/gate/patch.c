/* Gives a process the shim and the clock that its record calls for. */
#include <elf.h>

#include "image.h"
#include "timers.h"
#include "tracee.h"

#define MOST_ROUNDS 8
#define SEIZE_TRIES 2000
#define SEIZE_PAUSE_US 200

struct update {
    u32 pid, tid;
    const struct hg_request *hold;
    bool is_new; /* The program has not run yet. */
    bool lacks_timerfds, moved_deadlines;
    struct target target;
    struct hg_line line, earlier;
    struct hg_note note;
};

static u64 state_address(const struct target *target) {
    return target->process.vdso + target->process.vdso_bytes - sizeof(struct hg_shim_state);
}

/* Gives the real time for a process without a shim. */
bool read_shim_state(const struct target *target, struct hg_shim_state *state) {
    if (peek(target, state_address(target), state, sizeof(*state)) && state->magic == HG_SHIM_MAGIC)
        return true;
    *state = (struct hg_shim_state){.lines = {{.rate_whole = 1}}};
    return false;
}

static void set_flags(struct hg_line *line, u64 stamp) {
    bool paced = line->rate_whole != 1 || line->rate_billionths || line->from_ns;
    line->flags = (paced ? HG_LINE_PACED : 0) | (stamp & HG_STAMP_LOGGED ? HG_LINE_LOGGED : 0);
}

static void choose_lines(struct update *update, const struct hg_clock *clock) {
    update->line = hg_is_private(clock) ? clock->line : (struct hg_line){.rate_whole = 1};
    if (update->line.from_ns <= (u64)now_ns(CLOCK_REALTIME))
        update->line.from_ns = 0;
    update->earlier = update->line.from_ns ? clock->earlier : update->line;
    set_flags(&update->line, update->note.stamp);
    set_flags(&update->earlier, update->note.stamp);
}

static union hg_short_cut short_cut_for(const struct hg_line *line) {
    if (line->flags || line->offset_nsec % 1000 || line->offset_sec != (s32)line->offset_sec)
        return (union hg_short_cut){.nsec = HG_NO_SHORT_CUT};
    return (union hg_short_cut){.nsec = line->offset_nsec, .sec = line->offset_sec};
}

/* What was counted so far belongs to the former clock. */
static void read_counters(struct update *update) {
    const struct hg_counters *counters = &update->target.process.counters;
    u64 shards[HG_MAX_SHARDS][HG_SHARD_BYTES / sizeof(u64)] = {0};
    if (counters->wide)
        peek(&update->target, counters->address[0], shards, counters->shard_mask + HG_SHARD_BYTES);
    for (u32 call = 0; call < HG_READS; call++) {
        if (!counters->wide)
            peek(&update->target, counters->address[call], &shards[0][call], sizeof(u32));
        for (u32 shard = 0; shard < HG_MAX_SHARDS; shard++)
            update->note.counters[call] += shards[shard][call];
    }
    update->note.has_counters = true;
}

/* Readers retry when the version has moved, so none sees a line half written. */
static bool publish_line(const struct target *target, u32 *version, const struct hg_line *line) {
    u64 state = state_address(target);
    ++*version;
    return poke(target, state + *version % 2 * sizeof(*line), line, sizeof(*line)) &&
           poke(target, state + offsetof(struct hg_shim_state, version), version, sizeof(*version));
}

static u32 held_tid(const struct update *update) {
    return update->hold && caught ? update->tid : 0;
}

static enum hg_fault change_clock(struct update *update, const struct hg_shim_state *state) {
    const struct target *target = &update->target;
    u32 version = state->version;
    u64 at = state_address(target) + offsetof(struct hg_shim_state, short_cut);
    union hg_short_cut next = short_cut_for(&update->line);
    /* Only a single byte is sure to be written at once, so the first shuts and opens the rest. */
    if (!poke(target, at, &(u8){HG_NO_SHORT_CUT}, 1) ||
        (update->line.from_ns && !publish_line(target, &version, &update->earlier)) ||
        !publish_line(target, &version, &update->line) ||
        !poke(target, at + 1, (u8 *)&next + 1, sizeof(next) - 1) || !poke(target, at, &next, 1))
        return HG_WRITE_REFUSED;
    if (target->process.shim == HG_SHIM_PRESENT)
        return HG_NO_FAULT;
    return redirect_entries(target, state, held_tid(update));
}

static void fill_state(const struct update *update, struct hg_shim_state *state) {
    state->lines[0] = update->line;
    state->lines[1] = update->earlier;
    state->short_cut = short_cut_for(&update->line);
    state->tai_sec = shared->tai_sec;
    state->counters = update->target.process.counters;
}

static enum hg_fault install_in_new(const struct update *update) {
    struct image image;
    enum hg_fault fault = image_for_new_program(&update->target, &image);
    if (fault)
        return fault;
    fill_state(update, state_in(&image));
    /* A 32-bit image is made from the process's own, so the next gate must see if we began. */
    u32 last_page = image.size - HG_PAGE_BYTES;
    bool written = (!image.compat || poke(&update->target, image.address + last_page,
                                          image.bytes + last_page, HG_PAGE_BYTES)) &&
                   poke(&update->target, image.address, image.bytes, image.size);
    return written ? HG_NO_FAULT : HG_WRITE_REFUSED;
}

static enum hg_fault install_in_running(const struct update *update) {
    const struct target *target = &update->target;
    struct image image;
    enum hg_fault fault = image_for_running_program(target, &image);
    if (fault)
        return fault;
    fill_state(update, state_in(&image));
    u32 tail = image.changed_at;
    if (!poke(target, image.address + tail, image.bytes + tail, image.size - tail) ||
        (image.moved_headers && !poke(target, image.address, image.bytes, sizeof(Elf64_Ehdr))))
        return HG_WRITE_REFUSED;
    return redirect_entries(target, state_in(&image), held_tid(update));
}

static enum hg_fault update_running(struct update *update, const struct hg_shim_state *former) {
    const struct hg_process *process = &update->target.process;
    take_note(process, (struct hg_note){.kind = HG_NOTE_WRITING, .is_live = true});
    if (process->shim != HG_SHIM_PRESENT ||
        hg_is_altered(process->stamp) != hg_is_altered(update->note.stamp))
        read_counters(update);
    bool has_shim = former->magic == HG_SHIM_MAGIC;
    enum hg_fault fault = has_shim ? change_clock(update, former) : install_in_running(update);
    update->note.keeps_deadlines = keeps_deadlines(former);
    if (!fault && !update->note.keeps_deadlines) {
        struct hg_shim_state state = {.lines = {update->line, update->earlier}};
        if (!update->lacks_timerfds || has_timers(process, HG_CALL_TIMERFD))
            retime_timerfds(&update->target, former, &state);
        update->moved_deadlines = true;
    }
    return fault;
}

static bool was_kept_back(const struct target *target) {
    struct hg_inspection now;
    if (!target->process.awaits_clock)
        return false;
    if (caught)
        return target->is_at_start;
    return !inspect(target->tid, &now) || now.is_kept_back;
}

/* True when there is nothing more to do; the clock may change again while we write. */
static bool update_once(struct update *update) {
    const struct hg_process *process = &update->target.process;
    struct hg_clock storage;
    const struct hg_clock *clock = find_clock(process, &storage);
    struct hg_shim_state former;
    if (process->flags & HG_BORROWS_MEMORY || hg_is_settled(process, clock, shared))
        return true;
    update->is_new = update->hold && update->hold->kind == HG_PATCH_NEW &&
                     update->target.is_at_start && process->shim == HG_SHIM_ABSENT &&
                     !(process->flags & HG_COMPAT && read_shim_state(&update->target, &former));
    if (!update->is_new && !read_shim_state(&update->target, &former) &&
        !hg_needs_shim(process, clock, shared))
        return take_note(process, (struct hg_note){.kind = HG_NOTE_NO_SHIM});

    update->note = (struct hg_note){.stamp = hg_stamp(clock, shared), .is_live = !update->is_new};
    choose_lines(update, clock);
    update->note.fault = update->is_new ? install_in_new(update) : update_running(update, &former);
    update->note.kind = update->note.fault ? HG_NOTE_FAULT : HG_NOTE_WRITTEN;
    update->note.was_kept_back = was_kept_back(&update->target);
    /* The memory of a process that has just ended fails too, which is no fault. */
    if (update->note.fault && !is_alive(&update->target))
        return true;
    return take_note(process, update->note) || update->note.fault;
}

static void update_under_lock(struct update *update) {
    struct process_lock lock;
    bool done = false;
    if (!lock_process(&lock, update->pid))
        return;
    for (int round = 0; round < MOST_ROUNDS && !done; round++) {
        if (!open_target(&update->target, update->pid, update->tid))
            break;
        done = update_once(update);
        close_target(&update->target);
    }
    unlock_process(&lock);
}

/* A gate thread that is the tracer already does the update itself when it is recalled. */
static void *update_as_tracer(void *context) {
    struct update *update = context;
    struct hg_process process;
    enum seizure seizure = TRACED_BY_GATE;
    for (int attempt = 0; attempt < SEIZE_TRIES && seizure == TRACED_BY_GATE; attempt++) {
        if (attempt)
            usleep(SEIZE_PAUSE_US);
        if (!find_process(update->pid, &process) || is_settled(&process))
            return NULL;
        seizure = try_seize(update->tid);
    }
    if (seizure == SEIZED)
        update_under_lock(update);
    else if (seizure != GONE)
        note_fault(update->pid, fault_of(seizure));
    return NULL;
}

/* Most processes that we have not met have no shim and need none, which a read can tell. */
static bool needs_no_write(const struct update *update) {
    struct target target;
    struct hg_clock clock;
    struct hg_shim_state state;
    if (!open_target(&target, update->pid, update->tid))
        return true;
    bool untouched = !hg_needs_shim(&target.process, find_clock(&target.process, &clock), shared) &&
                     !read_shim_state(&target, &state) &&
                     take_note(&target.process, (struct hg_note){.kind = HG_NOTE_NO_SHIM});
    close_target(&target);
    return untouched;
}

void update_shim(struct hg_unsettled which, const struct hg_request *hold) {
    struct update update = {
        .pid = which.pid, .tid = which.tid, .lacks_timerfds = which.lacks_timerfds, .hold = hold};
    if (!shared->writes_need_ptrace || traced_tid == which.tid)
        update_under_lock(&update);
    else if (!needs_no_write(&update))
        run_in_own_thread(update_as_tracer, &update);
    if (update.moved_deadlines)
        retime_posix_timers(&update.target.process, which.tid);
}
