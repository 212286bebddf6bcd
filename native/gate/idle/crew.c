#include "crew.h"

#include <string.h>

#include "../../now.h"

static size_t place_of(const struct crew *crew, u32 pid) {
    size_t low = 0, high = crew->members.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (crew->members.items[middle].pid < pid)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct member *find_member(const struct crew *crew, u32 pid) {
    size_t place = place_of(crew, pid);
    bool is_there = place < crew->members.count && crew->members.items[place].pid == pid;
    return is_there ? &crew->members.items[place] : NULL;
}

static void enrol(void *context, u32 pid, u32 timeline) {
    struct crew *crew = context;
    if (timeline != crew->timeline || find_member(crew, pid))
        return;
    size_t place = place_of(crew, pid), later = crew->members.count - place;
    APPEND(crew->members, (struct member){0});
    struct member *member = &crew->members.items[place];
    memmove(member + 1, member, later * sizeof(*member));
    *member = (struct member){.pid = pid};
}

void enrol_arrivals(struct crew *crew) {
    take_arrivals(&crew->place, enrol, crew);
}

static int by_tid(const void *one, const void *other) {
    u32 first = ((const struct hg_member_thread *)one)->tid;
    u32 second = ((const struct hg_member_thread *)other)->tid;
    return (first > second) - (first < second);
}

static bool has_stayed(const struct hg_member_thread *was, const struct hg_member_thread *is) {
    return is->activity != HG_WORKS && is->activity == was->activity &&
           is->switches == was->switches && is->sp == was->sp && is->track == was->track &&
           is->page == was->page;
}

bool look_at(struct crew *crew, struct member *member) {
    sightings threads = sight_threads(member->pid);
    typeof(member->hands) former = member->hands;
    size_t next = 0, stayed = 0;
    qsort(threads.items, threads.count, sizeof(*threads.items), by_tid);
    member->hands = (typeof(former)){0};
    FOR_EACH (thread, threads) {
        if (thread->timeline && thread->timeline != crew->timeline)
            continue;
        while (next < former.count && former.items[next].seen.tid < thread->tid)
            next++;
        bool is_known = next < former.count && former.items[next].seen.tid == thread->tid;
        struct hand hand = is_known ? former.items[next] : (struct hand){.due_ns = NEVER};
        if (is_known && has_stayed(&hand.seen, thread))
            stayed++;
        else
            hand.is_wait_read = false;
        if (thread->disk_bytes > hand.seen.disk_bytes)
            crew->disk_asked_ns = now_ns(CLOCK_MONOTONIC);
        hand.seen = *thread;
        APPEND(member->hands, hand);
    }
    free(threads.items);
    free(former.items);
    bool is_same = stayed == former.count && stayed == member->hands.count;
    member->are_channels_read &= is_same;
    return is_same;
}

bool is_working(const struct member *member) {
    FOR_EACH (hand, member->hands)
        if (hand->seen.activity == HG_WORKS)
            return true;
    return false;
}

static void free_member(struct member *member) {
    free(member->hands.items);
    free(member->channels.items);
}

/* A walk can miss all of a process while one of its threads execs. */
void drop_leavers(struct crew *crew) {
    size_t kept = 0;
    FOR_EACH (member, crew->members)
        if (member->hands.count || is_on_timeline(member->pid, crew->timeline))
            crew->members.items[kept++] = *member;
        else
            free_member(member);
    crew->members.count = kept;
}

void free_crew(struct crew *crew) {
    FOR_EACH (member, crew->members)
        free_member(member);
    free(crew->members.items);
}
