#include "backoff.h"

#include <time.h>
#include <unistd.h>

#include "../../now.h"

#define PATIENCE_NS (1000 * NS_PER_MS)
#define FIRST_PAUSE_US 20
#define LONGEST_PAUSE_US 2000

struct patience patience_for(s64 ns) {
    return (struct patience){now_ns(CLOCK_MONOTONIC) + ns, FIRST_PAUSE_US};
}

bool pause_briefly(struct patience *patience) {
    if (!patience->until_ns)
        *patience = patience_for(PATIENCE_NS);
    usleep(patience->pause_us);
    if (patience->pause_us < LONGEST_PAUSE_US)
        patience->pause_us += patience->pause_us / 2;
    return now_ns(CLOCK_MONOTONIC) < patience->until_ns;
}
