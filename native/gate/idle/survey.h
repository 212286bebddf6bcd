/* All that the idle watch learns from the kernel. */
#pragma once

#include "../../../bpf/hourglass.h"
#include "lists.h"

typedef LIST_OF(struct hg_member_thread) sightings;
typedef LIST_OF(struct hg_channel) channels;

void open_survey(void);

/* Those that have the idle flag, and are not paused. */
bool is_idle_timeline(u32 timeline);
bool any_timeline_is_idle(void);
/* False until a change of pace has come into force. */
bool keeps_normal_pace(u32 timeline);

/* Differs once an update has ended. */
u64 mark_of_updates(void);

/* The threads of one process, or for 0 of all that are on any timeline. The caller frees them. */
sightings sight_threads(u32 pid);
channels list_channels(u32 pid);
bool is_on_timeline(u32 pid, u32 timeline);

/* A reader's place among the arrivals. One that is all zero has yet to learn who is there. */
struct arrivals_place {
    u64 count;
    bool is_found;
};

bool has_arrivals(const struct arrivals_place *place);

/* Names each process that has come to a timeline since the last call, and maybe some others. */
void take_arrivals(struct arrivals_place *place, void (*take)(void *context, u32 pid, u32 timeline),
                   void *context);
