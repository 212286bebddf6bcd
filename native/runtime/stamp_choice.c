#include "stamp_choice.h"

#include "../abi/stamp_choice.h"
#include "stamps.h"

HG_INLINE struct hg_time time_in(const struct hg_moment *moment) {
    return (struct hg_time){moment->sec, moment->nsec};
}

bool choose_stamp(struct hg_time *time, u32 grain_ns, struct hg_moment *pin) {
    struct hg_lens lens;
    struct view view;
    struct hg_setting setting = {pin->real_ns, grain_ns, NOW(board.changing_sec)};
    pin->sec = time->sec, pin->nsec = time->nsec;
    do {
        view = look_at_files(&lens);
        *time = time_in(pin);
        pin->real_ns = hg_choose_stamp(&lens, &setting, time);
    } while (view.version != version_of(view.page));
    if (!pin->real_ns || !hg_find_pin(&lens, pin->real_ns, lens.owner))
        return pin->real_ns;
    *time = hg_time_of(pin->real_ns);
    return false;
}
