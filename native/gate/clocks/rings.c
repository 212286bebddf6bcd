#include "rings.h"

#include "../files/tracks.h"
#include "../install/runtime_state.h"
#include "../kernel/maps.h"

void check_rings(const struct target *target) {
    struct runtime runtime = {.address = target->process.runtime};
    struct hg_rings rings;
    struct hg_track now, former;
    if (!PEEK_STATE(target, &runtime, rings, &rings))
        return;
    bool has_changed[HG_RING_CLOCKS] = {
        [HG_RING_STEADY] = copy_track(target->process.track, &now, &former),
        [HG_RING_WALL] = true,
    };
    for (u32 clock = 0; clock < HG_RING_CLOCKS; clock++) {
        if (!rings.has_slipped &&
            !(has_changed[clock] && (rings.exposed[clock] || rings.uncounted[clock])))
            continue;
        POKE_STATE(target, &runtime, rings.has_slipped, &(u8){false});
        poke(target, HG_STATE_FIELD(runtime.address, rings.uncounted) + clock, &(u8){false}, 1);
        if (!target->process.fault)
            report_fault(target->process.pid, HG_UNSEEN_RING);
    }
}
