/* What the hooks share that keep a write from the machine's clocks: see abi/clock_writes.h. */
#pragma once

#include "../abi/clock_writes.h"
#include "runtime.h"

/* The kernel's TIME_SETTOD_SEC_MAX. */
#define END_OF_SETTING_SEC 8277292036ll

/* One of the machine's other clocks that can be written: a device's, or an auxiliary one. */
HG_INLINE bool is_hardware_clock(s32 id) {
    const s32 first_auxiliary = 16, kind_mask = 7, by_descriptor = 3;
    return id >= first_auxiliary || (id < 0 && (id & kind_mask) == by_descriptor);
}

/* The kernel itself refuses a write to any other clock. */
HG_INLINE bool must_guard(s32 id) {
    return is_on_private_clock() && (id == HG_REALTIME || is_hardware_clock(id));
}

/* 0 once the write is in force, or -EPERM. */
long ask_to_write(enum hg_write write, const struct hg_time *time);

/* For a write that has no effect. */
HG_INLINE long ask_for_leave(enum hg_write write) {
    return ask_to_write(write, NULL);
}
