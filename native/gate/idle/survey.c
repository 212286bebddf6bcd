#include "survey.h"

#include <bpf/bpf.h>

#include "../../now.h"
#include "../kernel/maps.h"

static const volatile struct hg_arrivals *arrivals;

void open_survey(void) {
    arrivals = map_memory(HG_MAP_arrivals, sizeof(*arrivals));
}

static bool is_idle(const struct hg_timeline *timeline) {
    return timeline->flags & HG_TIMELINE_IDLE &&
           (timeline->rate_whole || timeline->rate_billionths);
}

bool is_idle_timeline(u32 id) {
    struct hg_timeline timeline;
    return find_timeline(id, &timeline) && is_idle(&timeline);
}

/* A paused one counts, since its processes still run and talk. */
bool any_timeline_is_idle(void) {
    struct hg_timeline timeline;
    int map = map_fd(HG_MAP_timelines);
    for (u32 id, *last = NULL; !bpf_map_get_next_key(map, last, &id); last = &id)
        if (find_timeline(id, &timeline) && timeline.flags & HG_TIMELINE_IDLE)
            return true;
    return false;
}

bool keeps_normal_pace(u32 id) {
    struct hg_timeline timeline;
    return find_timeline(id, &timeline) && is_idle(&timeline) &&
           timeline.from_ns <= (u64)now_ns(CLOCK_REALTIME);
}

u64 mark_of_updates(void) {
    return shared->retime_since_ns;
}

sightings sight_threads(u32 pid) {
    size_t bytes;
    void *items = iterate(HG_PROGRAM_list_members, (struct walk){.pid = pid}, &bytes);
    return (sightings){items, bytes / sizeof(struct hg_member_thread)};
}

channels list_channels(u32 pid) {
    size_t bytes;
    void *items = iterate(HG_PROGRAM_list_channels, (struct walk){.pid = pid}, &bytes);
    return (channels){items, bytes / sizeof(struct hg_channel)};
}

bool is_on_timeline(u32 pid, u32 timeline) {
    struct hg_process process;
    return find_process(pid, &process) && process.timeline == timeline;
}

bool has_arrivals(const struct arrivals_place *place) {
    return !place->is_found || place->count != arrivals->count;
}

void take_arrivals(struct arrivals_place *place, void (*take)(void *context, u32 pid, u32 timeline),
                   void *context) {
    for (; place->is_found && place->count != arrivals->count; place->count++) {
        const volatile struct hg_arrival *arrival = &arrivals->ring[place->count % HG_ARRIVALS];
        bool is_written = arrival->number == (u32)(place->count + 1);
        u32 pid = arrival->pid, timeline = arrival->timeline;
        if (arrivals->count - place->count > HG_ARRIVALS)
            place->is_found = false;
        else if (!is_written)
            return;
        else
            take(context, pid, timeline);
    }
    if (place->is_found)
        return;
    *place = (struct arrivals_place){arrivals->count, true};
    sightings all = sight_threads(0);
    FOR_EACH (thread, all)
        if (thread->timeline && (thread == all.items || thread->pid != thread[-1].pid))
            take(context, thread->pid, thread->timeline);
    free(all.items);
}
