/* The gate does to processes what BPF may not: it gives them the runtime, and their clocks. */
#pragma once

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "../../bpf/hourglass.h"

#define NS_PER_MS 1000000ll

static inline s64 now_ns(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * HG_BILLION + now.tv_nsec;
}

/* log.c: one line each, for the daemon's event log. */
__attribute__((format(printf, 1, 2))) void say(const char *format, ...);
__attribute__((noreturn)) void die(const char *action);
void speak_to_log(void);

/* kernel.c: the programs and maps that the daemon handed over. */
extern volatile struct hg_shared *shared;
void open_kernel(char **handles);
const char *given(const char *name);
int handle(const char *name);
void *map_memory(const char *name, size_t bytes);
bool run_program(const char *name);
void enlist(enum hg_keeper keeper);
void refresh_tai(void);
bool find_process(u32 pid, struct hg_process *process);
bool inspect(u32 tid, struct hg_inspection *inspection);
const struct hg_clock *find_clock(u32 id, struct hg_clock *storage);
bool is_up_to_date(const struct hg_process *process);
bool take_note(const struct hg_process *process, struct hg_note note);
void note_fault(u32 pid, enum hg_fault fault);
struct walk {
    u32 pid, tid; /* With neither, it takes in all. */
};
void *iterate(const char *program, struct walk walk, size_t *bytes);

/* shelves.c: descriptors that stay open for as long as any keeper lives. */
enum shelf_name { LASTING, WHILE_WATCHING };
#define SHELF_ROOM 253
bool send_descriptors(int socket, const int *descriptors, size_t count);
bool shelve(enum shelf_name shelf, const int *descriptors, size_t count);
bool is_stocked(enum shelf_name shelf);
size_t copy_shelved(enum shelf_name shelf, int *descriptors);
void clear_shelf(enum shelf_name shelf);

/* hooks.c */
void attach_hooks(void);
bool update_watches(void);
void detach_hooks(void);

/* sigcont_pipes.c */
size_t make_sigcont_pipes(int *descriptors);
void use_sigcont_pipes(const int *descriptors);
void aim_sigcont_pipe(u32 hold_id, u32 pid);

/* hold_table.c */
void open_hold_table(void);
bool claim_hold(const struct hg_request *request);
void mark_seized(const struct hg_request *request);
bool stop_is_to_come(const struct hg_request *request);
bool forbid_stop(const struct hg_request *request);
bool stop_stands(const struct hg_request *request);
void answer_for_other_stops(const struct hg_request *request);
void free_hold(const struct hg_request *request);
bool is_held(u32 tid);
bool awaits_seizure(u32 pid);
bool read_hold(u32 hold_id, struct hg_request *request);
bool any_hold_is_open(void);
void take_over_holds(void);
void visit_unclaimed(s64 older_than_ns, void (*visit)(const struct hg_request *request));
void release_unserved(s64 older_than_ns);

/* guard.c: returns in each new gate, with a descriptor on which the guard asks for signs of life.
 */
int fork_under_guard(void);

/* patrol.c */
void start_patrol(int summons);

/* threads.c */
/* Set in a thread that must end: only that lets go of a tracee which has not stopped. */
extern __thread bool must_end;
bool start_thread(void *(*run)(void *), void *argument);
void run_in_own_thread(void *(*run)(void *), void *argument);
void become_urgent(void);
bool become_real_time(void);
void become_ordinary(void);
extern __thread bool is_ordinary;
struct patience {
    s64 until_ns;
    u32 pause_us;
};
struct patience patience_for(s64 ns);          /* One that is all zero lasts a second. */
bool pause_briefly(struct patience *patience); /* False when it has run out. */
struct process_lock {
    u32 pid;
    struct process_lock *next;
};
#define ITS_SIGNALS (1u << 30) /* Added to a PID, gives a lock for continuing the process. */
#define SCANS (1u << 31)       /* The same for the scans of a user or of a file. */
bool lock_process(struct process_lock *lock, u32 pid);
void unlock_process(struct process_lock *lock);

/* readers.c, serve.c, control.c, update_all.c */
void make_rings(void);
void start_readers(void);
void finish_requests(void);
void serve(const struct hg_request *request); /* Once its hold, if any, is claimed. */
int listen_at(const char *path);
__attribute__((noreturn)) void obey_daemon(int listener, char **handles, bool is_successor);
void update_all(void);

/* quota.c: how many of the gate's threads may work for one user at once. */
bool enter_quota(u32 uid);
void leave_quota(u32 uid);

/* memory.c: a process's memory, tied to the program that its record describes. */
struct target {
    struct hg_process process;
    u32 tid;
    int memory;
    struct hg_findings findings;
};
void probe_write_route(void);
int open_proc(u32 tid, const char *name, int flags);
ssize_t read_proc(u32 tid, const char *name, char *text, size_t bytes);
bool open_target(struct target *target, u32 pid, u32 tid);
bool is_still_target(const struct target *target, u32 tid);
bool is_alive(const struct target *target);
void close_target(struct target *target);
bool peek(const struct target *target, u64 address, void *data, size_t bytes);
bool poke(const struct target *target, u64 address, const void *data, size_t bytes);

static inline bool is_compat(const struct target *target) {
    return target->process.flags & HG_COMPAT;
}
