/* A thread under ptrace, for as short a time as possible. */
#pragma once

#include "../arch/x86/registers.h"
#include "gate.h"

struct tracee {
    u32 pid, tid;
    registers regs;  /* What it goes on with when it is let go. */
    int signal;      /* One that reached it meanwhile, and is passed on. */
    bool stop_fired; /* Our SIGSTOP took effect before we could swallow it. */
};

enum seizure { SEIZED, GONE, TRACED_BY_GATE, TRACED_BY_OTHER, SEIZE_REFUSED };

/* The thread that the calling gate thread traces, or 0. */
extern __thread u32 traced_tid;

/* The same thread, while it is stopped. */
extern __thread struct tracee *caught;

enum seizure try_seize(u32 tid);

/* For a thread that lives, and could not be seized. */
static inline enum hg_fault fault_of(enum seizure seizure) {
    return seizure == SEIZE_REFUSED ? HG_WRITE_REFUSED : HG_TRACED;
}

/* With WNOWAIT, a signal that it stopped for still takes effect should the gate die. */
enum stop { NOT_YET, ENDED, AT_CALL, AT_SIGNAL, AT_INTERRUPT, AT_GROUP_STOP };
enum stop await_stop(struct tracee *tracee, int options);
bool read_registers(struct tracee *tracee);
u64 swap_signal_mask(const struct tracee *tracee, u64 mask);

/* Stops any thread. Call it in a thread that ends afterwards: a failure may leave it attached. */
enum catch_result { CAUGHT, BUSY_IN_KERNEL, NOT_OURS_TO_STOP };
enum catch_result catch_running(struct tracee *tracee, u32 pid, u32 tid, bool await_gate);

/* The two halves of making a caught thread run a system call. False when a signal came first. */
bool enter_call(struct tracee *tracee, const struct hg_call *call);
bool finish_call(struct tracee *tracee, const struct hg_call *call, s64 *result);

/* Both halves, for a call that never blocks, with signals held back. */
bool inject_call(struct tracee *tracee, const struct hg_call *call, s64 *result);

bool peek_signal(const struct tracee *tracee, bool of_process, u32 index, siginfo_t *info);
void interrupt(const struct tracee *tracee);
void store_registers(const struct tracee *tracee);
void let_go(struct tracee *tracee);

/* A gate thread that sits through a wait can be recalled, which interrupts the wait. */
extern __thread volatile u32 recallable_tid;
void accept_recalls(void);
void recall_all(void);
enum seizure recall_tracer(u32 tid); /* Says who that is; a failed seize does this too. */
