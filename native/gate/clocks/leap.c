#include "leap.h"

#include <pthread.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../../now.h"
#include "../files/board.h"
#include "../files/tracks.h"
#include "../kernel/maps.h"

#define LONGEST_LAG_NS (50 * NS_PER_MS)
#define LONGEST_LEAP_NS (1000 * NS_PER_MS)
#define TRIES_AT_ONCE 2
#define PAUSE_US 200

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static s64 from_ns;

/* From Linux 6.13, touching a file that has just been looked at brings all stamps up to date. */
static s64 stamp_now_ns(void) {
    static int file = -1;
    struct stat facts;
    if (file < 0)
        file = memfd_create("stamps", MFD_CLOEXEC);
    if (futimens(file, NULL) || fstat(file, &facts))
        return now_ns(CLOCK_REALTIME_COARSE);
    return (s64)facts.st_ctim.tv_sec * HG_BILLION + facts.st_ctim.tv_nsec;
}

/* A file that is made after the leap must not bear a stamp from before it. */
static void await_stamps(void) {
    s64 until_ns = now_ns(CLOCK_MONOTONIC) + LONGEST_LAG_NS;
    for (int tries = 1; stamp_now_ns() < from_ns && now_ns(CLOCK_MONOTONIC) < until_ns; tries++)
        if (tries >= TRIES_AT_ONCE)
            usleep(PAUSE_US);
}

static bool is_barred(void) {
    return __atomic_load_n(&board->bars_leaps, __ATOMIC_SEQ_CST) && shared->keepers[HG_DAEMON];
}

/* The daemon sets its word and then reads ours, so one of us sees the other. */
bool begin_leaping(u32 timeline) {
    if (is_barred() || pthread_mutex_trylock(&mutex))
        return false;
    from_ns = now_ns(CLOCK_REALTIME);
    if (shows_file_times(timeline))
        await_stamps();
    __atomic_store_n(&board->is_leaping, true, __ATOMIC_SEQ_CST);
    if (!is_barred())
        return true;
    end_leaping();
    return false;
}

void leap(u32 timeline, s64 ns) {
    /* Only such an offset has the runtime's quickest reads. */
    ns = (ns + 999) / 1000 * 1000;
    if (leap_pages(timeline, from_ns, ns))
        leap_tracks(timeline, ns);
    __atomic_store_n(&board->is_leaping, false, __ATOMIC_SEQ_CST);
}

void end_leaping(void) {
    __atomic_store_n(&board->is_leaping, false, __ATOMIC_SEQ_CST);
    forget_former_pages();
    forget_former_tracks();
    pthread_mutex_unlock(&mutex);
}

bool bar_leaps(void) {
    struct timespec limit = timespec_of(now_ns(CLOCK_MONOTONIC) + LONGEST_LEAP_NS);
    return !pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, &limit);
}

void allow_leaps(void) {
    pthread_mutex_unlock(&mutex);
}
