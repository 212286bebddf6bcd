/*
 * The net for calls that pass the runtime by, as those of generated code do. It corrects a time
 * read. A deadline it cannot, nor anything that is measured on a track, so those are faults.
 */
#pragma once

#include "../native/abi/deadlines.h"
#include "../native/abi/wait.h"
#include "hold.h"

#define SETTLING_NS (2ull * HG_BILLION)

HG_INLINE bool is_in_runtime(const struct hg_process *process, u64 address) {
    return address - process->runtime < HG_CODE_BYTES;
}

/* The record, if the call is one that the process's runtime has not seen. */
HG_FUNCTION struct hg_process *maker_of_unseen(struct task_struct *task, const struct call *call) {
    struct hg_process *process = valid_record(task);
    if (!process || process->presence != HG_RUNTIME_PRESENT || is_in_runtime(process, call->ip) ||
        call->ip - process->vdso < process->vdso_bytes ||
        is_in_runtime(process, return_address(call)))
        return NULL;
    return process;
}

HG_INLINE bool is_read(u32 name) {
    return name == HG_CALL_clock_gettime || name == HG_CALL_gettimeofday || name == HG_CALL_time;
}

HG_INLINE bool sets_timer(u32 name) {
    return name == HG_CALL_timerfd_settime || name == HG_CALL_timer_settime;
}

HG_INLINE bool may_have_deadline(u32 name) {
    const unsigned long args[6] = {0, HG_LOCK_PI, 0, 0, 0, 0};
    return sets_timer(name) || name == HG_CALL_nanosleep || hg_place_of(name, args).argument;
}

HG_INLINE bool read_timespec(const struct call *call, u64 address, struct hg_time *time) {
    s32 narrow[2];
    if (!call->time32)
        return !bpf_probe_read_user(time, sizeof(*time), (void *)address);
    bool is_read = !bpf_probe_read_user(narrow, sizeof(narrow), (void *)address);
    *time = (struct hg_time){narrow[0], narrow[1]};
    return is_read;
}

/* The runtime lets by a deadline that the kernel will refuse, and one that it has put in place. */
HG_INLINE bool has_wall_deadline(const struct call *call) {
    struct hg_place place = hg_place_of(call->name, call->args);
    struct hg_time time = {0};
    u64 address = place.argument == 2   ? call->args[2]
                  : place.argument == 3 ? call->args[3]
                                        : call->args[4];
    if (sets_timer(call->name))
        return call->args[1] & HG_ABSOLUTE_TIME &&
               read_timespec(call, call->args[2] + (call->time32 ? 8 : 16), &time) &&
               time.sec >= HG_SURELY_A_DATE_SEC && (u64)time.nsec < HG_BILLION;
    return hg_is_wall_clock(place.clock) && address != call->sp - HG_RED_ZONE_BYTES &&
           read_timespec(call, address, &time) && time.sec >= 0 && (u64)time.nsec < HG_BILLION;
}

/* The runtime lets by a sleep of nothing or for ever. */
HG_INLINE bool sleeps_for_a_time(const struct call *call) {
    struct hg_time time = {0};
    u64 address = call->name == HG_CALL_nanosleep         ? call->args[0]
                  : call->name == HG_CALL_clock_nanosleep ? call->args[2]
                  : call->name == HG_CALL_futex           ? call->args[3]
                                                          : 0;
    return address && address != call->sp - HG_RED_ZONE_BYTES &&
           hg_is_timed(call->name, call->args) && read_timespec(call, address, &time) &&
           (u64)time.sec < HG_NEVER_SEC && (u64)time.nsec < HG_BILLION && (time.sec || time.nsec);
}

/* A call that the runtime let by just before the process had its track may reach us after. */
HG_INLINE bool is_settled_on_track(const struct hg_process *process) {
    return process->track && bpf_ktime_get_ns() - process->changed_ns > SETTLING_NS;
}

HG_FUNCTION int catch_deadline(struct task_struct *task) {
    struct call call = {0};
    if (!local_pid(task))
        return 0;
    read_call(&call, task);
    bool is_wall = has_wall_deadline(&call);
    struct hg_process *process =
        is_wall || sleeps_for_a_time(&call) ? maker_of_unseen(task, &call) : NULL;
    if (process && process->reads_clock_id && (is_wall || is_settled_on_track(process)))
        report_fault(process, HG_UNSEEN_CALL);
    return 0;
}

HG_INLINE void describe_answer(const struct call *call, struct hg_time time,
                               struct hg_correction *correction) {
    u32 field_bytes = call->time32 ? sizeof(u32) : sizeof(u64);
    if (call->name == HG_CALL_gettimeofday)
        time.nsec = (u64)time.nsec / 1000;
    correction->ip = call->ip;
    correction->sp = call->sp;
    correction->address = call->name == HG_CALL_clock_gettime ? call->args[1] : call->args[0];
    correction->sets_result = call->name == HG_CALL_time;
    correction->bytes = correction->sets_result ? field_bytes : 2 * field_bytes;
    correction->value[0] = call->time32 ? (u32)time.sec | (u64)time.nsec << 32 : (u64)time.sec;
    correction->value[1] = time.nsec;
}

/* True when BPF itself could make it. */
HG_INLINE bool correct(const struct hg_correction *correction) {
    u64 last = correction->bytes - 1ull; /* An old verifier learns nothing from a test for 0. */
    barrier_var(last);
    if (!config.may_write_user || correction->sets_result || last >= sizeof(correction->value))
        return false;
    return !bpf_probe_write_user((void *)correction->address, correction->value, last + 1);
}

HG_FUNCTION void count_read(struct hg_process *process, const struct call *call,
                            const struct hg_time *time) {
    u32 read = call->name == HG_CALL_time           ? HG_TIME
               : call->name == HG_CALL_gettimeofday ? HG_GETTIMEOFDAY
                                                    : HG_CLOCK_GETTIME;
    bool altered = process->reads_clock_id;
    struct hg_log_entry entry = {real_now_ns(), time->sec, time->nsec,
                                 hg_log_tag(0, read, altered)};
    __sync_fetch_and_add(&calls_on_its_clock(process)[read], 1);
    if (altered ? shared.log_altered : shared.log_unaltered)
        report_call(process, &entry);
}

/* Leaves `request` a correction for the gate to make, or leaves its kind alone. */
HG_FUNCTION void answer_read(struct task_struct *task, struct hg_request *request) {
    struct call call = {0};
    read_call(&call, task);
    bool is_steady = call.name == HG_CALL_clock_gettime && hg_is_steady_clock(call.args[0]);
    if (call.name == HG_CALL_clock_gettime ? !is_steady && !hg_is_wall_clock(call.args[0])
                                           : call.name == HG_CALL_gettimeofday && !call.args[0])
        return;
    struct hg_process *process = maker_of_unseen(task, &call);
    if (!process)
        return;
    const struct hg_clock *clock = find_clock(process->reads_clock_id);
    /* The map lacks an idle clock's latest leaps. */
    if (clock && (is_steady ? process->track : clock->leap_room))
        report_fault(process, HG_UNSEEN_CALL);
    if (is_steady)
        return;
    u64 real_ns = real_now_ns();
    struct hg_time time = hg_time_of(real_ns);
    if (clock)
        hg_apply_line(real_ns < clock->line.from_ns ? &clock->earlier : &clock->line, &time);
    if (call.name == HG_CALL_clock_gettime && call.args[0] == HG_TAI)
        time.sec += shared.tai_sec;
    count_read(process, &call, &time);
    describe_answer(&call, time, &request->correction);
    if (!clock || correct(&request->correction))
        return;
    if (is_traced_by_other(task))
        report_fault(process, HG_UNSEEN_CALL);
    else
        request->kind = HG_CORRECT;
}

HG_INLINE int catch_read(struct task_struct *task, long result) {
    struct hg_request request = {0};
    if (result < 0 || !local_pid(task))
        return 0;
    answer_read(task, &request);
    if (request.kind == HG_CORRECT) {
        address_request(&request, task);
        hold_in_call(&request);
    }
    return 0;
}
