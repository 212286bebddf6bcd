/* Changes one track under its readers, so that none of them sees it go back. */
#pragma once

#include "../../abi/track.h"

/* It reads the machine's steady clocks. */
struct hg_track real_track(void);

/* Only the rate of `pace` counts. It holds from `from_ns` on the real monotonic clock, or now. */
void steer_track(struct hg_track *track, const struct hg_line *pace, s64 from_ns,
                 struct hg_time leap);
