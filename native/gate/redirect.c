/*
 * Sends a running process's entry points to the shim. Callers are first parked on a two-byte loop,
 * and threads that are already past it are moved, so that none can run a half-replaced instruction.
 */
#include <dirent.h>
#include <sys/stat.h>

#include "../arch/x86/code.h"
#include "tracee.h"

/* For a thread that we may not stop: long enough for it to have run three instructions. */
#define GRACE_US 20000

struct clearance {
    const struct target *target;
    const struct hg_shim_state *state;
    u32 tid;
    enum catch_result result;
};

static u64 detour(const struct clearance *clearance, u64 address) {
    u64 vdso = clearance->target->process.vdso;
    u64 offset = way_round_redirects(clearance->state, address - vdso);
    return offset ? vdso + offset : 0;
}

static void *move_thread(void *context) {
    struct clearance *clearance = context;
    struct tracee tracee;
    clearance->result =
        catch_running(&tracee, clearance->target->process.pid, clearance->tid, false);
    if (clearance->result != CAUGHT)
        return NULL;
    u64 address = detour(clearance, instruction_address(&tracee.regs));
    if (address)
        set_instruction_address(&tracee.regs, address);
    let_go(&tracee);
    return NULL;
}

enum whereabouts { ELSEWHERE, RUNNING, IN_THE_WAY };

/* The kernel gives the next instruction of a thread that is not running as the last word. */
static enum whereabouts locate(const struct clearance *clearance) {
    char text[256];
    if (read_proc(clearance->tid, "syscall", text, sizeof(text)) <= 0)
        return ELSEWHERE;
    const char *last_word = strrchr(text, ' ');
    if (!last_word)
        return RUNNING;
    return detour(clearance, strtoull(last_word, NULL, 16)) ? IN_THE_WAY : ELSEWHERE;
}

static bool clear_thread(struct clearance *clearance) {
    if (locate(clearance) == ELSEWHERE)
        return true;
    clearance->result = NOT_OURS_TO_STOP;
    if (clearance->tid == traced_tid)
        move_thread(clearance);
    else
        run_in_own_thread(move_thread, clearance);
    if (shared->writes_need_ptrace && clearance->tid == clearance->target->tid)
        try_seize(clearance->tid); /* The writes to come need us to be its tracer again. */
    if (clearance->result != NOT_OURS_TO_STOP)
        return true;
    usleep(GRACE_US);
    return locate(clearance) != IN_THE_WAY;
}

/* Far quicker than a listing: the folder has two links, and one more for each thread. */
static bool has_one_thread(u32 pid) {
    char path[32];
    struct stat folder;
    snprintf(path, sizeof(path), "/proc/%u/task", pid);
    return !stat(path, &folder) && folder.st_nlink == 3;
}

static bool clear_threads(const struct target *target, const struct hg_shim_state *state,
                          u32 held_tid) {
    struct clearance clearance = {.target = target, .state = state, .tid = target->tid};
    if (has_one_thread(target->process.pid))
        return clearance.tid == held_tid || clear_thread(&clearance);
    DIR *threads = fdopendir(open_proc(target->process.pid, "task", O_RDONLY | O_DIRECTORY));
    bool cleared = threads;
    for (struct dirent *thread; cleared && (thread = readdir(threads));) {
        clearance.tid = atoi(thread->d_name);
        if (clearance.tid && clearance.tid != held_tid)
            cleared = clear_thread(&clearance);
    }
    if (threads)
        closedir(threads);
    return cleared;
}

struct entry_code {
    u64 address; /* 0 when it needs no change. */
    u8 before[REDIRECT_BYTES];
};

static bool write_stage(const struct target *target, const struct hg_shim_state *state,
                        const struct entry_code *entries, enum redirect_stage stage) {
    for (u32 entry = 0; entry < HG_MAX_ENTRIES; entry++) {
        u8 code[REDIRECT_BYTES];
        memcpy(code, entries[entry].before, sizeof(code));
        write_redirect(code, state, entry, stage);
        if (entries[entry].address && !poke(target, entries[entry].address, code, sizeof(code)))
            return false;
    }
    return true;
}

/* Also completes what a dead gate, or a fork in the middle of this, left half done. */
enum hg_fault redirect_entries(const struct target *target, const struct hg_shim_state *state,
                               u32 held_tid) {
    struct entry_code entries[HG_MAX_ENTRIES] = {0};
    bool needed = false;
    for (u32 entry = 0; entry < HG_MAX_ENTRIES; entry++) {
        u8 after[REDIRECT_BYTES];
        u64 address = target->process.vdso + state->redirects[entry].entry;
        if (!state->redirects[entry].entry)
            continue;
        if (!peek(target, address, entries[entry].before, REDIRECT_BYTES))
            return HG_UNKNOWN_VDSO;
        memcpy(after, entries[entry].before, sizeof(after));
        write_redirect(after, state, entry, JUMPING);
        if (memcmp(after, entries[entry].before, sizeof(after)))
            entries[entry].address = address, needed = true;
    }
    if (!needed)
        return HG_NO_FAULT;
    if (!write_stage(target, state, entries, PARKED))
        return HG_WRITE_REFUSED;
    if (clear_threads(target, state, held_tid)) {
        bool written = write_stage(target, state, entries, PARKED_WITH_TARGET) &&
                       write_stage(target, state, entries, JUMPING);
        return written ? HG_NO_FAULT : HG_WRITE_REFUSED;
    }
    for (const struct entry_code *entry = entries; entry < entries + HG_MAX_ENTRIES; entry++)
        if (entry->address)
            poke(target, entry->address, entry->before, REDIRECT_BYTES);
    return HG_TRACED;
}
