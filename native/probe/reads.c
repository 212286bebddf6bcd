#include "reads.h"

#include <stdio.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "arguments.h"
#include "errors.h"
#include "raw_calls.h"

struct reading {
    long long seconds, nanoseconds;
};

static int library_clock(clockid_t clock, struct reading *out) {
    struct timespec now = {0};
    int error = errno_if(clock_gettime(clock, &now));

    *out = (struct reading){now.tv_sec, now.tv_nsec};
    return error;
}

static int library_gettimeofday(clockid_t, struct reading *out) {
    struct timeval now = {0};
    int error = errno_if(gettimeofday(&now, NULL));

    *out = (struct reading){now.tv_sec, now.tv_usec * 1000};
    return error;
}

static int library_time(clockid_t, struct reading *out) {
    out->seconds = time(NULL);
    return errno_if(out->seconds == -1);
}

static int raw_clock(clockid_t clock, struct reading *out) {
    struct timespec now = {0};
    int error = errno_if(syscall(RAW_CLOCK_GETTIME, clock, &now));

    *out = (struct reading){now.tv_sec, now.tv_nsec};
    return error;
}

/* These two system calls take a long, whatever the width of time_t. */
static int raw_gettimeofday(clockid_t, struct reading *out) {
    long now[2] = {0};
    int error = errno_if(syscall(SYS_gettimeofday, now, NULL));

    *out = (struct reading){now[0], now[1] * 1000};
    return error;
}

static int raw_time(clockid_t, struct reading *out) {
    out->seconds = syscall(SYS_time, NULL);
    return errno_if(out->seconds == -1);
}

static int raw_time_pointer(clockid_t, struct reading *out) {
    long stored = 0;
    long returned = syscall(SYS_time, &stored);

    out->seconds = stored;
    return returned == stored ? errno_if(returned == -1) : EBADMSG;
}

static const struct read_call {
    const char *name;
    int (*read)(clockid_t, struct reading *);
    clockid_t clock;
} read_calls[] = {
    {"clock_gettime", library_clock, CLOCK_REALTIME},
    {"clock_gettime_coarse", library_clock, CLOCK_REALTIME_COARSE},
    {"clock_gettime_tai", library_clock, CLOCK_TAI},
    /* The vDSO always hands this clock to the kernel. It needs a hardware clock. */
    {"clock_gettime_alarm", library_clock, CLOCK_REALTIME_ALARM},
    {"clock_gettime_monotonic", library_clock, CLOCK_MONOTONIC},
    {"gettimeofday", library_gettimeofday, CLOCK_REALTIME},
    {"time", library_time, CLOCK_REALTIME},
    {"raw_clock_gettime", raw_clock, CLOCK_REALTIME},
    {"raw_clock_gettime_coarse", raw_clock, CLOCK_REALTIME_COARSE},
    {"raw_clock_gettime_tai", raw_clock, CLOCK_TAI},
    {"raw_clock_gettime_monotonic", raw_clock, CLOCK_MONOTONIC},
    {"raw_gettimeofday", raw_gettimeofday, CLOCK_REALTIME},
    {"raw_time", raw_time, CLOCK_REALTIME},
    {"raw_time_pointer", raw_time_pointer, CLOCK_REALTIME},
    {0},
};

int run_reads(int count, char **names) {
    int made = 0;

    for (const struct read_call *call = read_calls; call->name; call++) {
        struct reading now = {0};

        if (!is_chosen(call->name, count, names))
            continue;
        int error = call->read(call->clock, &now);

        printf("{\"call\":\"%s\",\"result\":\"%s\",\"seconds\":%lld,\"nanoseconds\":%lld}\n",
               call->name, error ? errno_name(error) : "ok", now.seconds, now.nanoseconds);
        made++;
    }
    if (made < count)
        refuse("unknown call among those from", names[0]);
    return 0;
}
