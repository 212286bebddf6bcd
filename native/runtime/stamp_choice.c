#include "stamp_choice.h"

#include "../abi/stamp_choice.h"
#include "stamps.h"

HG_INLINE struct hg_time time_in(const struct hg_moment *moment) {
    return (struct hg_time){moment->sec, moment->nsec};
}

bool choose_stamp(struct hg_time *time, u32 grain_ns, struct hg_moment *pin) {
    struct hg_lens lens;
    struct view view;
    u64 pinned_ns;
    pin->sec = time->sec, pin->nsec = time->nsec;
    do {
        view = look_at_files(&lens);
        *time = time_in(pin);
        pinned_ns = hg_choose_stamp(&lens, NOW(pin->real_ns), time);
    } while (view.version != version_of(view.page));
    if ((u32)time->nsec % grain_ns)
        *time = hg_plain_stamp(&lens, time_in(pin));
    if (!pinned_ns || grain_ns > 1)
        return false;
    pin->real_ns = pinned_ns;
    if (!hg_pin_at(&lens, pinned_ns, lens.owner))
        return true;
    *time = hg_time_of(pinned_ns);
    return false;
}
