/* A thread under ptrace, for as short a time as possible. */
#pragma once

#include <sys/ptrace.h>

#include "../../../bpf/hourglass.h"
#include "../../abi/deadlines.h"
#include "../../arch/x86/gate/registers.h"
#include "target.h"

struct tracee {
    u32 tid;
    registers regs;    /* What it goes on with when it is let go. */
    int signal;        /* One that reached it meanwhile, and is passed on. */
    bool stop_fired;   /* Our SIGSTOP took effect before we could swallow it. */
    bool is_in_exec;   /* It has stopped inside the call. */
    bool is_cut_short; /* Our interruption has made its call fail with EINTR. */
    bool is_filtered, is_compat, is_in_group_stop;

    /* See expiry.h. */
    struct hg_sleep sleep;
    s64 looked_ns;
    u32 call;      /* As hg_name_call gives it, if it can be restarted. */
    s64 expiry_ns; /* Monotonic, or 0. */
};

enum seizure { SEIZED, GONE, TRACED_BY_GATE, TRACED_BY_OTHER, SEIZE_REFUSED };

/* The held thread that the calling gate thread traces, or 0. */
extern __thread u32 traced_tid;

/* Why a thread cannot be seized. A gate thread that traces it can be told to let go. */
enum seizure find_tracer(u32 tid, bool recalls);
enum seizure seize(u32 tid);
enum seizure try_seize(u32 tid); /* The same, for a held thread. */

/* Its call has been interrupted, and can be made again without the program's knowing. */
static inline bool can_restart(const struct tracee *tracee) {
    return is_in_call(&tracee->regs) &&
           (tracee->is_cut_short ||
            hg_was_interrupted(result_of(&tracee->regs, tracee->is_compat)));
}

/* Sends it to a place that has a way back: there the kernel restarts its call, or ends it. */
static inline void restart_at(struct tracee *tracee, u64 place) {
    s64 result = result_of(&tracee->regs, tracee->is_compat);
    set_instruction_address(&tracee->regs, place);
    if (result == -HG_RESTART_BLOCK || tracee->is_cut_short)
        set_result(&tracee->regs, -HG_RESTART_NO_HANDLER);
}

/* For a thread that lives, and could not be seized. */
static inline enum hg_fault fault_of(enum seizure seizure) {
    return seizure == SEIZE_REFUSED     ? HG_WRITE_REFUSED
           : seizure == TRACED_BY_OTHER ? HG_TRACED
                                        : HG_GATE_LATE;
}

/* With WNOWAIT, a signal that it stopped for still takes effect should the gate die. */
enum stop { NOT_YET, ENDED, AT_CALL, AT_SIGNAL, AT_INTERRUPT, AT_GROUP_STOP, AT_EXEC };
enum stop await_stop(struct tracee *tracee, int options);

/* Gives NOT_YET after about that long, and the calling thread must then end. */
enum stop await_stop_within(struct tracee *tracee, s64 ns);

bool read_registers(struct tracee *tracee);
u64 swap_signal_mask(const struct tracee *tracee, u64 mask);
void interrupt(const struct tracee *tracee);

/* For a seized thread that has been interrupted: waits for it, and hides the interruption. */
bool finish_catching(struct tracee *tracee, const struct target *target, s64 timeout_ns);

/* Stops a target's thread. TRACED_BY_GATE also stands for one that is held or will not stop. */
enum seizure catch_running(struct tracee *tracee, const struct target *target, u32 tid);
enum seizure catch_prepared(struct tracee *tracee, const struct target *target); /* By its `tid`. */

/* While it is suspended, let no call begin that is_entering has not shown to be ours. */
bool suspend_filter(const struct tracee *tracee, bool suspends);
bool is_entering(const struct tracee *tracee, u32 number, struct __ptrace_syscall_info *call);

void store_registers(const struct tracee *tracee);
void let_go(struct tracee *tracee);
