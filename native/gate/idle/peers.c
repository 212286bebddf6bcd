#include "peers.h"

typedef LIST_OF(const struct hg_channel *) directory;

static int by_name(const void *one, const void *other) {
    u64 first = (*(const struct hg_channel *const *)one)->name;
    u64 second = (*(const struct hg_channel *const *)other)->name;
    return (first > second) - (first < second);
}

static directory index_channels(const struct crew *crew) {
    directory all = {0};
    FOR_EACH (member, crew->members)
        FOR_EACH (channel, member->channels)
            APPEND(all, channel);
    qsort(all.items, all.count, sizeof(*all.items), by_name);
    return all;
}

/* Null when the peer is not on the timeline. */
static const struct hg_channel *find_peer(directory all, const struct hg_channel *channel) {
    for (size_t index = 0; index < HG_COUNT(channel->peers); index++) {
        const struct hg_channel *wanted = &(struct hg_channel){.name = channel->peers[index]};
        const struct hg_channel **found =
            wanted->name ? bsearch(&wanted, all.items, all.count, sizeof(*all.items), by_name)
                         : NULL;
        if (found)
            return *found;
    }
    return NULL;
}

static bool is_within(u64 since_ns, s64 span_ns, s64 real_ns) {
    return since_ns && real_ns - (s64)since_ns < span_ns;
}

/* Between two members, a packet may still be in the kernel's hands. */
static bool is_on_its_way(const struct hg_channel *channel, const struct hg_channel *peer) {
    return channel->flags & HG_IS_CONNECTING || (channel->flags & peer->flags & HG_IS_NUMBERED &&
                                                 (s32)(channel->sendable - peer->received) > 0);
}

static bool holds_time(const struct crew *crew, directory *all, const struct hg_channel *channel,
                       s64 real_ns) {
    if (channel->flags & HG_IS_AT_WORK)
        return true;
    if (!is_within(channel->asked_ns, PATIENCE_NS, real_ns) &&
        !is_within(channel->heard_ns, GRACE_NS, real_ns))
        return false;
    if (!all->count)
        *all = index_channels(crew);
    const struct hg_channel *peer = find_peer(*all, channel);
    return peer ? is_on_its_way(channel, peer) : channel->flags & HG_IS_AWAITED;
}

/* The runtime can end a ring's timeouts at a leap only from a thread that waits on the ring. */
static bool has_unattended_timeouts(const struct member *member) {
    FOR_EACH (hand, member->hands)
        if (hand->seen.is_in_ring && hand->due_ns < NEVER)
            return false;
    FOR_EACH (channel, member->channels)
        if (channel->flags & HG_HAS_TIMEOUTS)
            return true;
    return false;
}

bool awaits_outside(const struct crew *crew, s64 real_ns) {
    directory all = {0};
    bool awaits = is_within(crew->disk_asked_ns, GRACE_NS, real_ns);
    FOR_EACH (member, crew->members) {
        awaits = awaits || has_unattended_timeouts(member);
        FOR_EACH (hand, member->hands)
            awaits = awaits || is_within(hand->seen.outsider_born_ns, PATIENCE_NS, real_ns);
        FOR_EACH (channel, member->channels)
            awaits = awaits || holds_time(crew, &all, channel, real_ns);
    }
    free(all.items);
    return awaits;
}
