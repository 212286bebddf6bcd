#include "backoff.h"

#include <time.h>
#include <unistd.h>

#include "../../now.h"

#define TIMEOUT_NS (1000 * NS_PER_MS)
#define FIRST_PAUSE_US 20
#define LONGEST_PAUSE_US 2000

struct backoff backoff_for(s64 ns) {
    return (struct backoff){now_ns(CLOCK_MONOTONIC) + ns, FIRST_PAUSE_US};
}

bool pause_briefly(struct backoff *backoff) {
    if (!backoff->until_ns)
        *backoff = backoff_for(TIMEOUT_NS);
    usleep(backoff->pause_us);
    if (backoff->pause_us < LONGEST_PAUSE_US)
        backoff->pause_us += backoff->pause_us / 2;
    return now_ns(CLOCK_MONOTONIC) < backoff->until_ns;
}
