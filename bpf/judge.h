/* The order of precedence. shared/precedence.ts is the authority, and explains each part. */
#pragma once

#include "record.h"

#define MAX_CGROUP_DEPTH 64

HG_INLINE bool id_matches(u32 wanted, u32 id) {
    return wanted == HG_ANY_ID || wanted == id;
}

HG_INLINE bool name_matches(const struct hg_rule *rule, const struct hg_name_hashes *name) {
    return rule->name_hash == (rule->flags & HG_RULE_PREFIX ? name->start : name->whole);
}

HG_INLINE bool rule_matches(const struct hg_rule *rule, const struct hg_process *process) {
    return (!(rule->flags & HG_RULE_NAMED) || name_matches(rule, &process->name_hashes) ||
            name_matches(rule, &process->interpreter_hashes)) &&
           id_matches(rule->ids.uid, process->ids.uid) &&
           id_matches(rule->ids.gid, process->ids.gid) &&
           id_matches(rule->ids.euid, process->ids.euid) &&
           id_matches(rule->ids.egid, process->ids.egid);
}

struct rule_search {
    const struct hg_process *process;
    u32 first, always, plain;
};

static long try_rule(u32 index, struct rule_search *search) {
    u32 key = search->first + index;
    const struct hg_rule *rule = bpf_map_lookup_elem(&rules, &key);
    if (!rule || !rule->clock_id)
        return 1;
    if (!rule_matches(rule, search->process))
        return 0;
    if (rule->flags & HG_RULE_ALWAYS)
        search->always = search->always ?: rule->clock_id;
    else
        search->plain = search->plain ?: rule->clock_id;
    return 0;
}

HG_FUNCTION void match_rules(struct hg_process *process) {
    struct rule_search search = {.process = process, .first = shared.rule_bank * HG_MAX_RULES};
    bpf_loop(HG_MAX_RULES, try_rule, &search, 0);
    process->judgement.candidates[HG_ALWAYS] = search.always;
    process->judgement.candidates[HG_RULE] = search.plain;
}

struct cgroup_search {
    struct cgroup *cgroup;
    u32 clock_id;
};

static long try_cgroup(u32 level, struct cgroup_search *search) {
    struct cgroup *cgroup = search->cgroup;
    u64 id = BPF_CORE_READ(cgroup, kn, id);
    const u32 *clock_id = bpf_map_lookup_elem(&cgroup_clocks, &id);
    if (clock_id)
        search->clock_id = *clock_id;
    search->cgroup = BPF_CORE_READ(cgroup, self.parent, cgroup);
    return clock_id || !search->cgroup;
}

HG_FUNCTION u32 cgroup_candidate(struct task_struct *task) {
    struct cgroup_search search = {.cgroup = BPF_CORE_READ(task, cgroups, dfl_cgrp)};
    bpf_loop(shared.attached_cgroups ? MAX_CGROUP_DEPTH : 0, try_cgroup, &search, 0);
    return search.clock_id;
}

HG_FUNCTION u32 session_candidate(const struct hg_process *process) {
    const struct hg_process *leader = find_process(process->session_id);
    if (leader && process->pid != process->session_id) {
        u32 clock_id = leader->judgement.clock_id;
        return hg_is_private(find_clock(clock_id)) ? clock_id : 0;
    }
    bool same_session = process->judged_session_id == process->session_id;
    return same_session ? process->judgement.candidates[HG_SID] : 0;
}

HG_FUNCTION void pass_on(struct hg_judgement *judgement) {
    const struct hg_clock *clock = find_clock(judgement->clock_id);
    if (!clock || !(clock->flags & HG_CLOCK_INHERIT))
        return;
    if (judgement->step == HG_ALWAYS)
        judgement->candidates[HG_IALWAYS] = judgement->clock_id;
    else if (judgement->step == HG_RULE)
        judgement->candidates[HG_IRULE] = judgement->clock_id;
}

HG_INLINE bool may_reach(const struct hg_clock *clock, const struct hg_process *process) {
    if (!clock->owner_uid || shared.allow_setuid)
        return true;
    return process->ids.uid == clock->owner_uid && process->ids.euid == clock->owner_uid &&
           !(process->flags & HG_PRIVILEGED) && process->elevation_id == clock->elevation_id;
}

struct choice {
    const struct hg_process *process;
    u32 step, clock_id;
};

static long try_step(u32 step, struct choice *choice) {
    u64 index = step;
    barrier_var(index);
    if (index >= HG_STEPS || !(shared.steps_on >> step & 1))
        return 0;
    u32 clock_id = choice->process->judgement.candidates[index];
    const struct hg_clock *clock = find_clock(clock_id);
    if (!clock || !may_reach(clock, choice->process))
        return 0;
    choice->step = step;
    choice->clock_id = clock_id;
    return 1;
}

HG_FUNCTION void choose(struct hg_process *process) {
    struct choice choice = {.process = process, .step = HG_STEPS};
    bpf_loop(hg_is_protected(process) ? 0 : HG_STEPS, try_step, &choice, 0);
    process->judgement.step = choice.step;
    process->judgement.clock_id = choice.clock_id;
}

HG_INLINE void judge(struct hg_process *process, struct task_struct *task) {
    read_ids(process, task);
    read_family(process, task);
    pass_on(&process->judgement);
    match_rules(process);
    process->judgement.candidates[HG_CGROUP] = cgroup_candidate(task);
    process->judgement.candidates[HG_SID] = session_candidate(process);
    process->judged_session_id = process->session_id;
    choose(process);
    process->generation++;
}
