/*
 * Writes the board's tracks: see abi/track.h. A process that changes timeline is put on a copy of
 * its track, so its time cannot step. All who leave one track in one update share the copy, which
 * takes its new pace only when they are all on it.
 */
#pragma once

#include "../../abi/track.h"

struct traveller {
    u32 track;                      /* That it is on. */
    const struct hg_track *foreign; /* The same, if that is on another daemon's board. */
    u32 timeline;                   /* That it is to follow. */
    bool may_lead;                  /* Other users' programs may be given its time. */
    /* A new program takes the timeline's main track: always, or if that is not behind its own. */
    enum { KEEPS_ITS_TIME, JOINS_IF_AHEAD, JOINS } joining;
};

/* The tracks that another set of maps left may be from before a boot, so none is joined. */
void list_tracks(bool are_maps_new);

/* False when there is no room. */
bool find_track(const struct traveller *traveller, u32 *track);

/* Between these two, processes are moved. The second gives every track its timeline's pace. */
void hold_new_tracks(void);
void settle_tracks(void);

/* Lets that much time pass at once, for all on a timeline. */
void leap_tracks(u32 timeline, s64 ns);

/*
 * Copies a track as it is now, and as it was before it was settled or leapt. True when they differ.
 * HG_NO_TRACK gives one that reads the machine's time, with the role HG_TRACK_FREE.
 */
bool copy_track(u32 track, struct hg_track *now, struct hg_track *former);
void forget_former_tracks(void);
