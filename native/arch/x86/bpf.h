/* How the BPF programs read x86 registers, system calls and the place of the vDSO. */
#pragma once

#include "../../../bpf/kernel.h"

#define TS_COMPAT 0x2
#define VDSO_DATA_BYTES (16 * HG_PAGE_BYTES) /* At most. They lie below it. */
#define NATIVE_CALL_PREFIX "__x64_sys_"

struct pt_regs {
    unsigned long r10, r9, r8, ax, bx, cx, dx, si, di, bp, orig_ax, ip, sp;
} __attribute__((preserve_access_index));

HG_INLINE bool runs_compat_program(struct mm_struct *mm) {
    return BPF_CORE_READ(mm, task_size) <= 1ull << 32;
}

HG_INLINE u64 top_of_mappings(struct mm_struct *mm) {
    if (bpf_core_field_exists(mm->mmap_compat_base) && runs_compat_program(mm))
        return BPF_CORE_READ(mm, mmap_compat_base);
    return BPF_CORE_READ(mm, mmap_base);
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

HG_INLINE u64 instruction_pointer(struct task_struct *task) {
    return user_registers(task)->ip;
}

HG_INLINE bool in_compat_call(struct task_struct *task) {
    return task->thread_info.status & TS_COMPAT;
}

HG_INLINE u64 first_argument(struct task_struct *task) {
    u64 native = user_registers(task)->di, compat = (u32)user_registers(task)->bx;
    barrier();
    return in_compat_call(task) ? compat : native;
}

HG_INLINE u64 call_number(struct task_struct *task) {
    return user_registers(task)->orig_ax;
}

HG_INLINE u64 returning_call_number(const struct pt_regs *regs) {
    return regs->orig_ax;
}

/* True in a child that has not entered the kernel since its fork. */
HG_INLINE bool is_leaving_fork(struct task_struct *task, bool compat) {
    u64 number = call_number(task);
    return !user_registers(task)->ax &&
           (number == HG_NUMBER(clone, compat) || number == HG_NUMBER(clone3, compat) ||
            number == HG_NUMBER(fork, compat));
}

/* An hg_call_name for each call of ours, by [compat][number]. */
#define NATIVE_ROW(name, hook, argument, native, i386, older)                                      \
    [native == HG_NONE ? HG_CALL_NUMBERS : native] = HG_CALL_##name,
#define COMPAT_ROW(name, hook, argument, native, i386, older)                                      \
    [i386 == HG_NONE ? HG_CALL_NUMBERS : i386] = HG_CALL_##name,                                   \
                                         [older == HG_NONE ? HG_CALL_NUMBERS : older] =            \
                                             HG_CALL_##name | HG_OLDER_CALL,
#pragma clang diagnostic ignored "-Winitializer-overrides"
const volatile u8 call_names[2][HG_CALL_NUMBERS + 1] SEC(".rodata.calls") = {
    {HG_CALLS(NATIVE_ROW)},
    {HG_CALLS(COMPAT_ROW)},
};

/* Of the call that the task is in. */
HG_INLINE u32 name_of_call(struct task_struct *task, u64 number) {
    barrier_var(number);
    if (number >= HG_CALL_NUMBERS)
        return HG_CALL_OTHER;
    return in_compat_call(task) ? call_names[true][number] : call_names[false][number];
}

struct call {
    unsigned long args[6];
    u64 ip, sp;
    u8 name;
    bool compat, time32;
};

HG_FUNCTION void read_call(struct call *call, struct task_struct *task) {
    const struct pt_regs *regs = user_registers(task);
    u32 name = name_of_call(task, regs->orig_ax);
    call->compat = in_compat_call(task);
    if (call->compat) {
        call->args[0] = (u32)regs->bx, call->args[1] = (u32)regs->cx, call->args[2] = (u32)regs->dx;
        call->args[3] = (u32)regs->si, call->args[4] = (u32)regs->di, call->args[5] = (u32)regs->bp;
        barrier();
    } else {
        call->args[0] = regs->di, call->args[1] = regs->si, call->args[2] = regs->dx;
        call->args[3] = regs->r10, call->args[4] = regs->r8, call->args[5] = regs->r9;
    }
    call->name = name & ~HG_OLDER_CALL;
    call->time32 = name & HG_OLDER_CALL;
    call->ip = regs->ip;
    call->sp = regs->sp;
}

/* Where the routine that makes the call would return to, if it has pushed nothing. */
HG_INLINE u64 return_address(const struct call *call) {
    u64 address = 0;
    bpf_probe_read_user(&address, sizeof(address), (void *)call->sp);
    return call->compat ? (u32)address : address;
}

/* Runs as a task goes back to user space with registers that are not loaded, as after an exec. */
#define BEFORE_USER_SPACE "tp_btf/x86_fpu_regs_activated"
