/* What can be done only when a system call has run: raw time reads, and changes of user or group.
 */
#pragma once

#include "judge.h"
#include "request.h"

/* The clock, if the process lives on it: one that could not be given a shim reads the real time. */
HG_INLINE const struct hg_clock *clock_in_force(const struct hg_process *process) {
    const struct hg_clock *clock = find_clock(process->judgement.clock_id);
    return hg_is_private(clock) && process->shim == HG_SHIM_PRESENT ? clock : NULL;
}

HG_INLINE bool is_read_or_set_id(const struct hg_call *call) {
    return call->kind == HG_CALL_CLOCK_GETTIME || call->kind == HG_CALL_GETTIMEOFDAY ||
           call->kind == HG_CALL_TIME || call->kind == HG_CALL_SET_ID;
}

HG_INLINE bool is_time_read(const struct hg_call *call) {
    if (call->kind == HG_CALL_CLOCK_GETTIME)
        return hg_is_wall_clock(call->args[0]);
    return call->kind == HG_CALL_TIME || (call->kind == HG_CALL_GETTIMEOFDAY && call->args[0]);
}

HG_FUNCTION void read_clock(const struct hg_clock *clock, struct hg_time *time) {
    u64 real_ns = real_now_ns();
    *time = (struct hg_time){real_ns / HG_BILLION, real_ns % HG_BILLION};
    if (clock)
        hg_apply_line(real_ns < clock->line.from_ns ? &clock->earlier : &clock->line, time);
}

HG_INLINE void describe_answer(const struct hg_call *call, struct hg_time time,
                               struct hg_poke *poke) {
    u32 field_bytes = call->time32 ? sizeof(u32) : sizeof(u64);
    bool by_clock_id = call->kind == HG_CALL_CLOCK_GETTIME;
    if (call->kind == HG_CALL_GETTIMEOFDAY)
        time.nsec = (u64)time.nsec / 1000;
    poke->address = by_clock_id ? call->args[1] : call->args[0];
    poke->bytes = call->kind == HG_CALL_TIME ? field_bytes : 2 * field_bytes;
    poke->value[0] = call->time32 ? (u32)time.sec | (u64)time.nsec << 32 : (u64)time.sec;
    poke->value[1] = time.nsec;
}

/* True when BPF itself could write it. */
HG_FUNCTION bool write_user(const struct hg_poke *poke) {
    u64 last = poke->bytes - 1ull; /* An old verifier learns nothing from a comparison with 0. */
    barrier_var(last);
    if (!config.may_write_user || last >= sizeof(poke->value))
        return false;
    return !bpf_probe_write_user((void *)poke->address, poke->value, last + 1);
}

HG_INLINE bool after_time_read(struct hg_process *process, struct hg_request *request) {
    const struct hg_call *call = &request->call;
    const struct hg_clock *clock = clock_in_force(process);
    u32 read = call->kind == HG_CALL_TIME           ? HG_TIME
               : call->kind == HG_CALL_GETTIMEOFDAY ? HG_GETTIMEOFDAY
                                                    : HG_CLOCK_GETTIME;
    struct hg_time time;
    read_clock(clock, &time);
    if (call->kind == HG_CALL_CLOCK_GETTIME && call->args[0] == HG_TAI)
        time.sec += shared.tai_sec;
    __sync_fetch_and_add(&calls_under_stamp(process)[read], 1);
    if (process->stamp & HG_STAMP_LOGGED)
        report_call(process, read, &time);
    if (!clock)
        return false;
    describe_answer(call, time, &request->poke);
    request->kind = call->kind == HG_CALL_TIME ? HG_SET_RESULT : HG_POKE;
    return request->kind == HG_SET_RESULT || !write_user(&request->poke);
}

/* Judges a running process again. True when its shim must change. */
HG_INLINE bool rejudge(struct hg_process *process, struct task_struct *task) {
    judge(process, task);
    report_process(process, HG_EVENT_CHANGE);
    return !(process->flags & HG_BORROWS_MEMORY) && !is_settled(process);
}

/* Completes the request, and says whether the gate is needed. */
HG_INLINE bool after_call(struct task_struct *task, struct hg_request *request) {
    struct hg_process *process = find_process(request->pid);
    if (!process || call_result(task, &request->call) < 0)
        return false;
    if (request->call.kind != HG_CALL_SET_ID)
        return after_time_read(process, request);
    request->kind = HG_PATCH;
    return read_ids(process, task) && rejudge(process, task);
}

/* Whether a call is one for after_call. */
HG_INLINE bool needs_second_look(const struct hg_call *call, const struct hg_process *process) {
    if (call->kind == HG_CALL_SET_ID)
        return true;
    return is_time_read(call) && process->shim == HG_SHIM_PRESENT && !called_by_vdso(call, process);
}
