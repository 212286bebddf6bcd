#include "tracks.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>

#include "../../now.h"
#include "../kernel/maps.h"
#include "board.h"
#include "steering.h"

/* The board grows by this many at a time. */
#define TRACKS_AT_ONCE 128
/* A process's record names its track only a little after it has been given that. */
#define ARRIVAL_NS (20 * NS_PER_MS)
#define LONGEST_ARRIVAL_NS (10000 * NS_PER_MS)

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct hg_track formers[HG_TRACKS];
static struct note {
    s64 given_ns;
    u32 original;
    bool is_copy; /* It has not been settled, so it still reads as `original` does. */
    bool has_changed, is_in_use;
} notes[HG_TRACKS];
static u32 last_taken;

#define EACH_TRACK(index) for (u32 index = 1; index < board->tracks_used; index++)

void list_tracks(bool are_maps_new) {
    if (board->tracks_used > HG_TRACKS)
        board->tracks_used = 0;
    EACH_TRACK(index) {
        if (are_maps_new && board->tracks[index].role == HG_TRACK_MAIN)
            board->tracks[index].role = HG_TRACK_SIDE;
    }
}

static void find_those_in_use(s64 arrival_ns) {
    size_t bytes;
    s64 since_ns = now_ns(CLOCK_MONOTONIC) - arrival_ns;
    u32 *used = iterate(HG_PROGRAM_list_tracks, (struct walk){0}, &bytes);
    EACH_TRACK(index) {
        notes[index].is_in_use = notes[index].is_copy || notes[index].given_ns > since_ns;
    }
    for (size_t at = 0; at < bytes / sizeof(*used); at++)
        notes[used[at] % HG_TRACKS].is_in_use = true;
    free(used);
}

static u32 next_free(void) {
    for (u32 tried = 1; tried < board->tracks_used; tried++) {
        last_taken = last_taken % (board->tracks_used - 1) + 1;
        if (board->tracks[last_taken].role == HG_TRACK_FREE)
            return last_taken;
    }
    return HG_NO_TRACK;
}

static void make_room(void) {
    u32 freed = 0, used = board->tracks_used + TRACKS_AT_ONCE;
    find_those_in_use(LONGEST_ARRIVAL_NS);
    EACH_TRACK(index) {
        if (!notes[index].is_in_use && board->tracks[index].role == HG_TRACK_SIDE)
            board->tracks[index].role = HG_TRACK_FREE, freed++;
    }
    if (freed < TRACKS_AT_ONCE / 2 && used <= HG_TRACKS &&
        !posix_fallocate(board_file.to_write, offsetof(struct hg_board, tracks),
                         used * sizeof(struct hg_track)))
        board->tracks_used = used;
}

static void change_track(u32 index, const struct hg_line *pace, s64 from_ns, struct hg_time leap) {
    if (!notes[index].has_changed)
        formers[index] = board->tracks[index];
    notes[index].has_changed = true;
    steer_track(&board->tracks[index], pace, from_ns, leap);
}

/* One whose timeline has gone runs on at the normal pace. */
static void settle(u32 index) {
    struct hg_track *track = &board->tracks[index];
    struct hg_timeline wanted;
    notes[index].is_copy = false;
    if (!find_timeline(track->timeline, &wanted)) {
        wanted = (struct hg_timeline){.rate_whole = 1};
        track->timeline = 0;
        track->role = HG_TRACK_SIDE;
    }
    struct hg_line pace = {.rate_whole = wanted.rate_whole,
                           .rate_billionths = wanted.rate_billionths};
    bool skips = wanted.skip_id && wanted.skip_id != track->skip_id;
    track->skip_id = wanted.skip_id ?: track->skip_id;
    if (skips || track->version & 1 ||
        !hg_has_same_rate(&hg_course_of(track, track->version)->line, &pace))
        change_track(index, &pace,
                     wanted.from_ns - now_ns(CLOCK_REALTIME) + now_ns(CLOCK_MONOTONIC),
                     (struct hg_time){skips ? wanted.skip_sec : 0, 0});
}

static struct hg_track track_at(u32 index) {
    return index ? board->tracks[index] : real_track();
}

static u32 main_of(u32 timeline) {
    EACH_TRACK(index) {
        if (board->tracks[index].role == HG_TRACK_MAIN && board->tracks[index].timeline == timeline)
            return index;
    }
    return HG_NO_TRACK;
}

static bool is_behind(u32 one, u32 other) {
    struct hg_track first = track_at(one), second = track_at(other);
    s64 real_ns = now_ns(CLOCK_MONOTONIC);
    struct hg_time its = hg_read_track(&first, first.version, HG_MONOTONIC, real_ns);
    struct hg_time others = hg_read_track(&second, second.version, HG_MONOTONIC, real_ns);
    return its.sec < others.sec || (its.sec == others.sec && its.nsec < others.nsec);
}

static u32 find_copy(const struct traveller *traveller) {
    EACH_TRACK(index) {
        if (notes[index].is_copy && notes[index].original == traveller->track &&
            board->tracks[index].timeline == traveller->timeline)
            return index;
    }
    return HG_NO_TRACK;
}

static u32 make_copy(const struct traveller *traveller) {
    u32 index = next_free();
    if (!index)
        make_room(), index = next_free();
    if (!index)
        return HG_NO_TRACK;
    struct hg_track copy = traveller->foreign ? *traveller->foreign : track_at(traveller->track);
    copy.courses[0] = copy.courses[1] = *hg_course_of(&copy, copy.version);
    copy.version = (board->tracks[index].version | 1) + 1;
    copy.timeline = traveller->timeline, copy.skip_id = 0, copy.role = HG_TRACK_SIDE;
    board->tracks[index] = copy;
    notes[index] = (struct note){.original = traveller->foreign ? HG_TRACKS : traveller->track,
                                 .is_copy = true};
    if (!shared->update_is_due || !shared->keepers[HG_DAEMON])
        settle(index), notes[index].has_changed = false;
    return index;
}

/* A main track that no process is on has no time that needs keeping. */
static void offer_lead(u32 index, u32 main) {
    if (main)
        find_those_in_use(ARRIVAL_NS);
    if (main && notes[main].is_in_use)
        return;
    if (main)
        board->tracks[main].role = HG_TRACK_SIDE;
    board->tracks[index].role = HG_TRACK_MAIN;
}

static u32 choose(const struct traveller *traveller) {
    u32 own = traveller->track, main = traveller->timeline ? main_of(traveller->timeline) : 0;
    if (main && (main == own || traveller->joining == JOINS ||
                 (traveller->joining == JOINS_IF_AHEAD && !is_behind(main, own))))
        return main;
    bool stays = own && board->tracks[own].role != HG_TRACK_FREE &&
                 board->tracks[own].timeline == traveller->timeline;
    u32 known = stays ? own : traveller->foreign ? HG_NO_TRACK : find_copy(traveller);
    u32 index = known ?: make_copy(traveller);
    if (index && board->tracks[index].timeline && traveller->may_lead && (!main || !known))
        offer_lead(index, main);
    return index;
}

bool find_track(const struct traveller *traveller, u32 *track) {
    struct traveller checked = *traveller;
    if (checked.track >= board->tracks_used)
        checked.track = HG_NO_TRACK;
    *track = HG_NO_TRACK;
    if (!traveller->track && !traveller->timeline && !traveller->foreign)
        return true;
    pthread_mutex_lock(&mutex);
    *track = choose(&checked);
    notes[*track].given_ns = now_ns(CLOCK_MONOTONIC);
    pthread_mutex_unlock(&mutex);
    return *track;
}

void hold_new_tracks(void) {
    shared->update_is_due = true;
}

void settle_tracks(void) {
    pthread_mutex_lock(&mutex);
    shared->update_is_due = false;
    EACH_TRACK(index) {
        if (board->tracks[index].role != HG_TRACK_FREE)
            settle(index);
    }
    pthread_mutex_unlock(&mutex);
}

void leap_tracks(u32 timeline, s64 ns) {
    pthread_mutex_lock(&mutex);
    EACH_TRACK(index) {
        const struct hg_track *track = &board->tracks[index];
        if (track->role != HG_TRACK_FREE && track->timeline == timeline)
            change_track(index, &hg_course_of(track, track->version)->line, 0, hg_time_of(ns));
    }
    pthread_mutex_unlock(&mutex);
}

bool copy_track(u32 track, struct hg_track *now, struct hg_track *former) {
    pthread_mutex_lock(&mutex);
    track = track < board->tracks_used ? track : HG_NO_TRACK;
    bool has_changed = notes[track].has_changed;
    *now = track_at(track);
    *former = has_changed ? formers[track] : *now;
    pthread_mutex_unlock(&mutex);
    return has_changed;
}

void forget_former_tracks(void) {
    pthread_mutex_lock(&mutex);
    EACH_TRACK(index) {
        notes[index].has_changed = false;
    }
    pthread_mutex_unlock(&mutex);
}
