/* How the BPF programs read x86 registers, system calls and the place of the vDSO. */
#pragma once

#include "../../../bpf/kernel.h"

#define TS_COMPAT 0x2

struct pt_regs {
    unsigned long r10, r9, r8, ax, bx, cx, dx, si, di, bp, orig_ax, ip, sp;
} __attribute__((preserve_access_index));

HG_INLINE bool runs_compat_program(struct mm_struct *mm) {
    return BPF_CORE_READ(mm, task_size) <= 1ull << 32;
}

HG_INLINE u64 vdso_address(struct mm_struct *mm) {
    return (u64)BPF_CORE_READ(mm, context.vdso);
}

HG_INLINE u32 vdso_bytes(struct mm_struct *mm) {
    return BPF_CORE_READ(mm, context.vdso_image, size);
}

HG_INLINE struct pt_regs *user_registers(struct task_struct *task) {
    return (struct pt_regs *)bpf_task_pt_regs(task);
}

HG_INLINE u64 stack_pointer(struct task_struct *task) {
    return user_registers(task)->sp;
}

HG_INLINE bool in_compat_call(struct task_struct *task) {
    return task->thread_info.status & TS_COMPAT;
}

HG_INLINE u64 call_number(struct task_struct *task) {
    return user_registers(task)->orig_ax;
}

HG_INLINE u64 returning_call_number(const struct pt_regs *regs) {
    return regs->orig_ax;
}

HG_INLINE s64 call_result(struct task_struct *task, const struct hg_call *call) {
    s64 result = user_registers(task)->ax;
    return call->compat ? (s32)result : result;
}

/* True when the task's next instruction has the kernel go on with this interrupted call. */
HG_INLINE bool is_about_to_resume(struct task_struct *task, const struct hg_call *call) {
    const struct pt_regs *regs = user_registers(task);
    return regs->ip == call->ip - HG_CALL_INSTRUCTION_BYTES && regs->sp == call->sp &&
           regs->ax == hg_restart_number(call->compat);
}

#define TIME32 0x80
#define CALL_NUMBERS 512

/* An hg_call_kind for each call that concerns us, by [compat][number]. */
const volatile u8 call_kinds[2][CALL_NUMBERS] SEC(".rodata.calls") = {
    {
        [228] = HG_CALL_CLOCK_GETTIME,
        [96] = HG_CALL_GETTIMEOFDAY,
        [201] = HG_CALL_TIME,
        [202] = HG_CALL_FUTEX,
        [449] = HG_CALL_FUTEX_WAITV,
        [455] = HG_CALL_FUTEX_WAIT,
        [230] = HG_CALL_SLEEP,
        [242 ... 243] = HG_CALL_QUEUE, /* mq_timedsend, mq_timedreceive */
        [286] = HG_CALL_TIMERFD,
        [223] = HG_CALL_TIMER,
        [105 ... 106] = HG_CALL_SET_ID, /* setuid, setgid */
        [113 ... 114] = HG_CALL_SET_ID, /* setreuid, setregid */
        [117] = HG_CALL_SET_ID,         /* setresuid */
        [119] = HG_CALL_SET_ID,         /* setresgid */
        [56 ... 58] = HG_CALL_FORK,     /* clone, fork, vfork */
        [435] = HG_CALL_FORK,           /* clone3 */
        [219] = HG_CALL_RESTART,
        [61] = HG_CALL_AWAIT_CHILD,  /* wait4 */
        [247] = HG_CALL_AWAIT_CHILD, /* waitid */
    },
    {
        [265] = HG_CALL_CLOCK_GETTIME | TIME32,
        [403] = HG_CALL_CLOCK_GETTIME,
        [78] = HG_CALL_GETTIMEOFDAY | TIME32,
        [13] = HG_CALL_TIME | TIME32,
        [240] = HG_CALL_FUTEX | TIME32,
        [422] = HG_CALL_FUTEX,
        [449] = HG_CALL_FUTEX_WAITV,
        [455] = HG_CALL_FUTEX_WAIT,
        [267] = HG_CALL_SLEEP | TIME32,
        [407] = HG_CALL_SLEEP,
        [279 ... 280] = HG_CALL_QUEUE | TIME32,
        [418 ... 419] = HG_CALL_QUEUE,
        [325] = HG_CALL_TIMERFD | TIME32,
        [411] = HG_CALL_TIMERFD,
        [260] = HG_CALL_TIMER | TIME32,
        [409] = HG_CALL_TIMER,
        [23] = HG_CALL_SET_ID, /* The same six, with 16-bit ids */
        [46] = HG_CALL_SET_ID,
        [70 ... 71] = HG_CALL_SET_ID,
        [164] = HG_CALL_SET_ID,
        [170] = HG_CALL_SET_ID,
        [203 ... 204] = HG_CALL_SET_ID, /* and with 32-bit ones. */
        [208] = HG_CALL_SET_ID,
        [210] = HG_CALL_SET_ID,
        [213 ... 214] = HG_CALL_SET_ID,
        [2] = HG_CALL_FORK,
        [120] = HG_CALL_FORK,
        [190] = HG_CALL_FORK,
        [435] = HG_CALL_FORK,
        [0] = HG_CALL_RESTART,
        [7] = HG_CALL_AWAIT_CHILD,
        [114] = HG_CALL_AWAIT_CHILD,
        [284] = HG_CALL_AWAIT_CHILD,
    },
};

/* Runs on every system call of every process, so it looks at nothing but the number. */
HG_INLINE bool may_concern_us(u64 number) {
    return number < CALL_NUMBERS && call_kinds[false][number] | call_kinds[true][number];
}

enum { READ = 0, READ_COMPAT = 3, SIGWAIT = 128, SIGWAIT_COMPAT = 177, SIGWAIT_COMPAT64 = 421 };

HG_INLINE bool may_return_expiry(u64 number, s64 result) {
    if (number == READ || number == READ_COMPAT)
        return result == sizeof(u64);
    return number == SIGWAIT || number == SIGWAIT_COMPAT || number == SIGWAIT_COMPAT64;
}

/* For a call that may have returned a timer's expiry, the kind of call that sets it; otherwise 0.
 */
HG_INLINE u32 timer_kind_behind(const struct hg_call *call, s64 result) {
    if (call->number == (call->compat ? READ_COMPAT : READ))
        return result == sizeof(u64) ? HG_CALL_TIMERFD : 0;
    bool waits = call->compat ? call->number == SIGWAIT_COMPAT || call->number == SIGWAIT_COMPAT64
                              : call->number == SIGWAIT;
    return waits && result > 0 ? HG_CALL_TIMER : 0;
}

/* True in a child that has not entered the kernel since its fork. */
HG_INLINE bool is_leaving_fork(struct task_struct *task, bool compat) {
    const struct pt_regs *regs = user_registers(task);
    u64 number = regs->orig_ax;
    barrier_var(number);
    if (number >= CALL_NUMBERS || regs->ax)
        return false;
    return (compat ? call_kinds[true][number] : call_kinds[false][number]) == HG_CALL_FORK;
}

HG_FUNCTION void read_call(struct hg_call *call, struct task_struct *task, u64 number) {
    const struct pt_regs *regs = user_registers(task);
    u8 kind;
    number %= CALL_NUMBERS;
    call->compat = in_compat_call(task);
    if (call->compat) {
        kind = call_kinds[true][number];
        call->args[0] = (u32)regs->bx, call->args[1] = (u32)regs->cx, call->args[2] = (u32)regs->dx;
        call->args[3] = (u32)regs->si, call->args[4] = (u32)regs->di, call->args[5] = (u32)regs->bp;
        barrier();
    } else {
        kind = call_kinds[false][number];
        call->args[0] = regs->di, call->args[1] = regs->si, call->args[2] = regs->dx;
        call->args[3] = regs->r10, call->args[4] = regs->r8, call->args[5] = regs->r9;
    }
    call->number = number;
    call->kind = kind & ~TIME32;
    call->time32 = kind >> 7;
    call->ip = regs->ip;
    call->sp = regs->sp;
}

/* True when the vDSO's own routine made the call, in which case the shim applies the clock. */
HG_INLINE bool called_by_vdso(const struct hg_call *call, const struct hg_process *process) {
    if (call->ip - process->vdso >= process->vdso_bytes)
        return false;
    if (!call->compat)
        return true;
    /* Every i386 call passes through __kernel_vsyscall, which pushes three registers. */
    u32 caller = 0;
    bpf_probe_read_user(&caller, sizeof(caller), (void *)call->sp + 3 * sizeof(u32));
    return caller - process->vdso < process->vdso_bytes;
}
