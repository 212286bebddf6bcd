/* The processes on one timeline, and their threads as they were last seen. */
#pragma once

#include "../../abi/wait.h"
#include "survey.h"

#define NEVER HG_LATEST_NS

struct hand {
    struct hg_member_thread seen;
    struct hg_wait wait;
    bool has_wait;     /* For one at work, that is the last that it was seen in. */
    bool is_wait_read; /* Since it last ran. */
    bool is_late;      /* The kernel may have timed that wait before a leap. */
    s64 due_ns;        /* The real monotonic time at which its clock reaches the deadline. */
};

struct member {
    u32 pid;
    LIST_OF(struct hand) hands;
    s64 timer_ns;       /* The real monotonic time at which its next timer fires, or NEVER. */
    s64 leapt_timer_ns; /* The same, just before the last leap. */
    channels channels;
    bool are_channels_read; /* Since it last ran. */
};

struct crew {
    u32 timeline;
    LIST_OF(struct member) members; /* In the order of their PIDs. */
    struct arrivals_place place;
    s64 rests_until_ns; /* It does not leap before. */
    s64 disk_asked_ns;  /* When a thread was last seen to have begun a read that it does not await.
                         */
};

#define FOR_EACH_HAND(hand, crew)                                                                  \
    FOR_EACH (member, (crew)->members)                                                             \
        FOR_EACH (hand, member->hands)

void enrol_arrivals(struct crew *crew);
struct member *find_member(const struct crew *crew, u32 pid);

/* Looks at its threads again. True when none of them has run, come or gone since the last look. */
bool look_at(struct crew *crew, struct member *member);
bool is_working(const struct member *member);

/* Drops those that had no threads at the last look, and have left for good. */
void drop_leavers(struct crew *crew);
void free_crew(struct crew *crew);
